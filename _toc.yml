format: jb-book
root: book/index
chapters:
  - file: notebooks/02-intervals
  - file: notebooks/03-sequential
