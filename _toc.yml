format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: notebooks/primer
  - caption: The studies
    chapters:
      - file: notebooks/england
      - file: notebooks/netherlands
      - file: notebooks/matsumoto
      - file: notebooks/warwick
      - file: notebooks/canada
      - file: notebooks/synthesis
  - caption: How far to trust them
    chapters:
      - file: book/scorecard
      - file: book/errata
  - caption: Labs
    chapters:
      - file: notebooks/england_lab
      - file: notebooks/netherlands_lab
      - file: notebooks/matsumoto_lab
      - file: notebooks/warwick_lab
      - file: notebooks/canada_lab
      - file: notebooks/synthesis_lab
      - file: book/teaching
  - caption: Manual
    chapters:
      - file: book/manual/commands
      - file: book/manual/parameters
      - file: book/manual/own-data
      - file: book/manual/sweeps
      - file: book/manual/api
      - file: book/manual/data
      - file: book/manual/speed
      - file: book/manual/design
      - file: book/manual/sixth-paper
  - caption: Look up
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/references
