format: jb-book
root: book/index
chapters:
  - file: notebooks/01-stress-and-strength
  - file: notebooks/02-intervals
  - file: notebooks/03-sequential
  - file: notebooks/04-records
  - file: notebooks/05-weibull-ranked-sets
  - file: notebooks/06-nakagami-power
  - file: notebooks/07-your-own-data
