format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: notebooks/01-stress-and-strength
      - file: notebooks/02-intervals
      - file: notebooks/03-sequential
      - file: notebooks/04-records
      - file: notebooks/05-weibull-ranked-sets
      - file: notebooks/06-nakagami-power
      - file: notebooks/07-your-own-data
      - file: notebooks/08-designing-for-a-target
  - caption: Using the book
    chapters:
      - file: book/running
      - file: book/choosing
      - file: book/teaching
  - caption: Appendices
    chapters:
      - file: book/notation
      - file: book/corrections
      - file: book/reference/index
        sections:
          - file: book/reference/ssr
          - file: book/reference/sequential
          - file: book/reference/checks
          - file: book/reference/datasets
          - file: book/reference/show
      - file: book/coverage
      - file: book/benchmarks
      - file: book/bibliography
