# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint export bench

demo: .venv/has-package
	$(BIN)/babylon demo

# The workers fill the cores, so each keeps its linear algebra to one thread.
test: export OPENBLAS_NUM_THREADS = 1
test: export MPLBACKEND = Agg
test: lint
	$(BIN)/pytest -q -n 2
	$(BIN)/nbdev-test --n-workers 2 --timing

lint: .venv/has-dev
	$(BIN)/python tools/export.py --check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/has-dev
	$(BIN)/nbdev-clean
	$(BIN)/python tools/export.py

bench: .venv/has-dev .venv/has-bench
	$(BIN)/python -m bench $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/has-dev: EXTRA = ,dask
.venv/has-%: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*$(EXTRA)]"
	touch $@
