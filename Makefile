# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo lab explore docs test lint export refresh bench test-populations test-browser test-course test-package test-floors

demo: .venv/has-package
	$(BIN)/babylon demo

lab: .venv/has-dev .venv/has-lab
	$(BIN)/jupyter lab --notebook-dir=. nbs/index.ipynb $(OPTIONS)

explore: .venv/has-lab
	JUPYTER_PATH="$(CURDIR)/tools" $(BIN)/voila nbs/explorers.ipynb --Voila.ip=127.0.0.1 --template=offline \
		--VoilaConfiguration.extension_denylist=jupyterlab-jupytext $(OPTIONS)

# The workers fill the cores, so each keeps its linear algebra to one thread.
docs refresh test test-populations test-floors: export OPENBLAS_NUM_THREADS = 1
test test-floors: export MPLBACKEND = Agg

docs: .venv/has-dev .venv/has-docs
	$(BIN)/python -m tools.site

test: lint
	$(BIN)/pytest -q -n 2 -m "not population"
	$(BIN)/nbdev-test --n-workers 2 --timing $(OPTIONS)
	$(BIN)/python -m tools.refresh --check

lint: .venv/has-dev
	$(BIN)/python tools/export.py --check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/has-dev
	$(BIN)/nbdev-clean
	$(BIN)/python tools/export.py

refresh: .venv/has-dev
	$(BIN)/python -m tools.refresh $(ONLY)

test-populations: .venv/has-dev
	$(BIN)/pytest -q -n 2 -m population

test-browser: docs .venv/has-lab
	$(BIN)/pytest -q tests/release/test_site.py tests/release/test_explorers.py

test-course: docs
	$(BIN)/pytest -q tests/release/test_course.py

test-package: .venv/has-dev
	$(BIN)/pytest -q tests/release/test_package.py

test-floors: | $(BIN)/python
	$(BIN)/python -m tools.floors

bench: .venv/has-dev .venv/has-bench
	$(BIN)/python -m bench $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary -e .
	touch $@

.venv/has-dev: EXTRA = ,dask
.venv/has-%: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary -e ".[$*$(EXTRA)]"
	touch $@
