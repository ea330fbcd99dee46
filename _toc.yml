format: jb-book
root: index
parts:
  - caption: Learn
    chapters:
      - file: lesson
      - file: explorer
      - file: glossary
      - file: instructors
  - caption: The paper, recomputed
    chapters:
      - file: introduction
      - file: distributions
      - file: case-k
      - file: case-u
      - file: zip-in-control
      - file: zip-adjusted
      - file: zib-in-control
      - file: zib-adjusted
      - file: zip-out-of-control
      - file: zib-out-of-control
      - file: conclusions
  - caption: What we add
    chapters:
      - file: exact-method
      - file: replication
      - file: convergence
      - file: my-chart
      - file: guarantee
      - file: phase1-size
  - caption: Your own data
    chapters:
      - file: your-data
      - file: late-flights
      - file: heavy-rain
      - file: files
  - caption: Reference
    chapters:
      - file: rerun
      - file: performance
      - file: api
      - file: references
