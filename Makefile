# Every target sets up what it needs, in .venv.
PYTHON ?= python3.11
NOTEBOOKS ?= $(wildcard notebooks/*.ipynb)
BIN := .venv/bin
READY := .venv/ready

# Kernels are started by the name "python", so ours must come first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lint unit notebooks browser lab refresh budgets speed coverage pins clean
.NOTPARALLEL:

book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build . --all -W --keep-going

test: lint unit notebooks browser

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest

notebooks: $(READY)
	$(BIN)/pytest tests/notebooks
	$(BIN)/pytest --nbval --nbval-current-env --nbval-sanitize-with tests/notebooks/sanitize.cfg $(NOTEBOOKS)

browser: book
	$(BIN)/pytest tests/browser

lab: $(READY)
	$(BIN)/jupyter lab notebooks

refresh: $(READY)
	$(BIN)/python -m tools.refresh $(NOTEBOOKS)

budgets: $(READY)
	$(BIN)/python -m benchmarks.budgets $(NOTEBOOKS)

# The other packages get an environment of their own, so that they cannot move the pins.
speed: $(READY)
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv/peers
	$(BIN)/uv pip install --quiet --python .venv/peers -c requirements.txt -r benchmarks/peers.txt -e .
	MPLBACKEND=agg .venv/peers/bin/python -m benchmarks.speed
	MPLBACKEND=agg .venv/peers/bin/python -m benchmarks.accuracy

coverage: $(READY)
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.coverage_pairs

# Unlike a uv.lock file, these pins do not record the address of a package index.
pins: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra notebooks --group book --group test -o requirements.txt

clean:
	rm -rf _build .venv

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15

$(READY): requirements.txt pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt -e .
	touch $@
