# For Binder and conda. The pins are those of the Makefile, without the tools for development.
name: stress-strength
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements-binder.txt
      - -e .
