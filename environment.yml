# conda env create -f environment.yml
# The packages come from pyproject.toml, at the versions in constraints.txt.
name: schoolspread
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[workshop]
