format: jb-book
root: book/index
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: notebooks/01-stress-and-strength
      - file: notebooks/02-a-first-bound
  - caption: Five papers
    numbered: 1
    chapters:
      - file: notebooks/03-intervals
      - file: notebooks/04-sequential
      - file: notebooks/05-records
      - file: notebooks/06-weibull-ranked-sets
      - file: notebooks/07-nakagami-power
  - caption: In practice
    numbered: 1
    chapters:
      - file: notebooks/08-your-own-data
      - file: notebooks/09-designing-for-a-target
      - file: notebooks/10-when-the-assumptions-fail
      - file: notebooks/11-a-study-of-your-own
  - caption: Using the book
    chapters:
      - file: book/beyond
      - file: book/running
      - file: book/choosing
      - file: book/files
      - file: book/teaching
  - caption: Appendices
    chapters:
      - file: book/notation
      - file: book/corrections
        sections:
          - file: notebooks/a3-intervals
          - file: notebooks/a4-sequential
          - file: notebooks/a5-records
          - file: notebooks/a6-weibull-ranked-sets
          - file: notebooks/a7-nakagami-power
      - file: book/reference/index
        sections:
          - file: book/reference/ssr
          - file: book/reference/sequential
          - file: book/reference/checks
          - file: book/reference/datasets
          - file: book/reference/show
          - file: book/reference/offers
      - file: book/coverage
      - file: book/benchmarks
      - file: book/bibliography
