"""Running the notebooks and rendering the book.

Everything happens in a scratch folder, and replaces the last build only once it has all worked.
"""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import papermill
from joblib import Parallel, delayed
from papermill.exceptions import PapermillExecutionError

from zilib import _validate
from zilib.book._page import DOWNLOADS_VARIABLE
from zilib.book._parameters import parameters_by_notebook

MARKER = ".zilib"
COLOURS = re.compile(r"\x1b\[[0-9;]*m")
NOT_RUN = "```{warning}\nThis page has not been run yet. `zilib build` fills it in.\n```"


class BuildError(Exception):
    """A notebook or the renderer failed."""


def sources() -> Path:
    """The book's sources: inside the package if it came from a wheel, or else in the checkout."""
    here = Path(__file__).parent
    return here / "sources" if (here / "sources" / "_toc.yml").exists() else here.parents[1]


def build(out: Path, parameters: dict[str, Any], only: list[str] | None, jobs: int) -> Path:
    """Build into `out`, and return the path of the front page."""
    notebooks = {path.stem: path for path in sorted((sources() / "notebooks").glob("*.ipynb"))}
    names = [_validate.one_of("--only", Path(name).stem, notebooks) for name in only or notebooks]
    runs = parameters_by_notebook([notebooks[name] for name in names], parameters)
    out = out.resolve()
    for folder in (out / "html", out / "source"):
        if folder.exists() and not (folder / MARKER).exists() and any(folder.iterdir()):
            raise ValueError(f"{folder} was not made by zilib, so it will not be replaced")
    out.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory(prefix=".building-", dir=out) as scratch:
        stage = Path(scratch, "source")
        _stage(stage, [path for path in notebooks.values() if path not in runs], out / "source")
        tasks = (delayed(_execute)(path, stage, values) for path, values in runs.items())
        for name, seconds in Parallel(n_jobs=jobs, batch_size=1, return_as="generator_unordered")(
            tasks
        ):
            print(f"Ran {name} in {seconds:.0f} s", file=sys.stderr)
        for built in (_render(stage, Path(scratch)), stage):
            (built / MARKER).touch()
            if (out / built.name).exists():
                (out / built.name).rename(Path(scratch, f"old-{built.name}"))
            built.rename(out / built.name)
    return out / "html" / "index.html"


def _stage(stage: Path, not_run: list[Path], last_stage: Path) -> None:
    """Pages and notebooks go side by side, so that a page's address is just its name."""
    shutil.copytree(sources() / "book", stage, copy_function=shutil.copyfile)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(sources() / name, stage / name)
    (stage / "downloads").mkdir()
    if not_run and (last_stage / "downloads").is_dir():
        shutil.copytree(last_stage / "downloads", stage / "downloads", dirs_exist_ok=True)
    for path in not_run:
        if (last_stage / path.name).exists():
            shutil.copyfile(last_stage / path.name, stage / path.name)
        else:
            notebook = json.loads(path.read_bytes())
            warning = {"cell_type": "markdown", "id": "not-run", "metadata": {}, "source": NOT_RUN}
            notebook["cells"].insert(1, warning)
            (stage / path.name).write_text(json.dumps(notebook))


def _execute(path: Path, stage: Path, parameters: dict[str, Any]) -> tuple[str, float]:
    """Notebooks run in the user's folder, so that a relative `file` means what they expect."""
    start, copy = time.perf_counter(), stage / path.name
    os.environ[DOWNLOADS_VARIABLE] = str(stage / "downloads")
    try:
        papermill.execute_notebook(
            path,
            copy,
            parameters,
            progress_bar=False,
            request_save_on_cell_execute=False,
            extra_arguments=["--log-level=CRITICAL"],  # the kernel's own chatter, not a cell's
        )
    except PapermillExecutionError as error:
        reason = COLOURS.sub("", f"{error.ename}: {error.evalue}")
        cell = "\n".join(f"    {line}" for line in error.source.splitlines()[:12])
        raise BuildError(
            f"{path.name} stopped in cell In [{error.exec_count}]:\n{cell}\n{reason}"
        ) from None
    except RuntimeError as error:  # the kernel died or did not start
        raise BuildError(f"{path.name} could not be run: {error}") from None
    finally:
        del os.environ[DOWNLOADS_VARIABLE]
    _tidy(copy)
    return path.name, time.perf_counter() - start


def _tidy(path: Path) -> None:
    """Fold the injected parameters like the defaults, and drop papermill's record of its paths."""
    notebook = json.loads(path.read_bytes())
    del notebook["metadata"]["papermill"]
    for defaults, cell in itertools.pairwise(notebook["cells"]):
        if "injected-parameters" in cell["metadata"].get("tags", []):
            cell["metadata"]["tags"] += [
                t for t in defaults["metadata"]["tags"] if t != "parameters"
            ]
            cell["metadata"]["mystnb"] = {"code_prompt_show": "Show what this run changed"}
    path.write_text(json.dumps(notebook, indent=1))


def _render(stage: Path, scratch: Path) -> Path:
    print("Rendering the book", file=sys.stderr)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(stage), "--path-output", str(scratch), "-W", "--keep-going", "-n", "-q"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        problems = done.stderr.split("Traceback (most recent call last)")[0] or done.stderr
        raise BuildError(f"The book did not render:\n{COLOURS.sub('', problems)}")
    site = scratch / "_build" / "html"
    shutil.copytree(stage / "downloads", site / "downloads")
    return site
