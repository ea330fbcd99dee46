# pip installs the project, so that pyproject.toml stays the one list of dependencies.
name: zilib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c requirements.txt
      - -e .[book]
