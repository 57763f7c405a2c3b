# For Binder and conda. The pins are those that the Makefile installs.
name: stress-strength
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
