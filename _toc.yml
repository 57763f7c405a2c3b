format: jb-book
root: book/index
chapters:
  - file: notebooks/03-sequential
