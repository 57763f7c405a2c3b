# Every target sets up what it needs, in .venv.
NOTEBOOKS ?= $(wildcard notebooks/*.ipynb)
BIN := .venv/bin
READY := .venv/ready
ASSIGNMENTS ?= assignments

# Kernels are started by the name "python", so ours must come first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book pdf handouts lab test test-all lint unit notebooks browser installs
.PHONY: assignments marks marking students refresh screenshots budgets speed coverage assumptions pins clean

# The runs in _build/chapters are kept, so only a chapter whose results may have changed runs again.
book: $(READY)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . --all -W --keep-going

pdf: book
	$(BIN)/python -m tools.pdf _build/html _build/stress-strength.pdf

handouts: $(READY)
	$(BIN)/python -m tools.handouts _build/handouts $(NOTEBOOKS)

assignments: $(READY)
	$(BIN)/python -m tools.assignments "$(ASSIGNMENTS)" _build/assignments

marks: $(READY)
	$(if $(SUBMISSIONS),,$(error Name the folder to mark, as in: make marks SUBMISSIONS=handed-in))
	$(BIN)/python -m tools.marks "$(ASSIGNMENTS)" "$(SUBMISSIONS)"

lab: $(READY)
	$(BIN)/jupyter lab notebooks --LabApp.app_settings_dir=book/download/settings

# Two checks run at a time, each on one thread, with the longest first.
TOGETHER = OPENBLAS_NUM_THREADS=1 $(MAKE) --jobs=2 $(if $(filter output-sync,$(.FEATURES)),--output-sync)

test: lint
	+$(TOGETHER) unit notebooks

# These need Chromium or a package index, or run every chapter once more.
test-all: test
	+$(TOGETHER) browser students marking installs

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These take twice as long as the notebooks, so two processes share their files.
unit: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=2 --dist=loadfile

notebooks: $(READY)
	$(BIN)/pytest tests/notebooks
	$(BIN)/pytest --nbval --nbval-current-env --nbval-sanitize-with tests/notebooks/sanitize.cfg $(NOTEBOOKS)

# The build is a step and not a prerequisite, so that `make test-all` starts nothing between the two.
browser: $(READY)
	rm -rf _build/chapters
	$(MAKE) book
	$(BIN)/pytest tests/browser

installs: $(READY)
	$(BIN)/pytest tests/installs

students: $(READY)
	$(BIN)/pytest tests/students

marking: $(READY)
	$(BIN)/pytest tests/assignments

refresh: $(READY)
	$(BIN)/python -m tools.refresh $(NOTEBOOKS)

screenshots: book
	$(BIN)/python -m tools.screenshots

budgets: $(READY)
	$(BIN)/python -m benchmarks.budgets $(NOTEBOOKS)
	$(BIN)/python -m benchmarks.bounds
	$(BIN)/python -m benchmarks.reading

# The other packages get an environment of their own, so that they cannot move the pins.
speed: $(READY)
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv/peers
	$(BIN)/uv pip install --quiet --python .venv/peers -c requirements.txt -r benchmarks/peers.txt -e .
	MPLBACKEND=agg .venv/peers/bin/python -m benchmarks.speed
	MPLBACKEND=agg .venv/peers/bin/python -m benchmarks.accuracy

coverage: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.coverage "$(AGAIN)"

assumptions: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.coverage.cautious
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.coverage.batches

# Unlike a uv.lock file, these pins do not record the address of a package index.
COMPILE = $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
	pyproject.toml --extra notebooks

pins: $(BIN)/uv
	$(COMPILE) --group book --group test -o requirements.txt
	$(COMPILE) --group binder -c requirements.txt -o requirements-binder.txt

clean:
	rm -rf _build .venv

$(BIN)/uv:
	sh tools/environment.sh "$(PYTHON)"
	$(BIN)/python -m pip install --quiet uv==0.13.15

$(READY): requirements.txt pyproject.toml ssr/_version.py | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt -e .
	touch $@
