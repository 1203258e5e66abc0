PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test pytest check lint bench reference examples pictures

run: $(VENV)/installed
	$(BIN)/sexdyn serve

# The linters use one core, so they run beside the tests.
test: $(VENV)/installed-dev
	$(MAKE) -j 2 lint pytest

pytest: $(VENV)/installed-dev
	$(BIN)/python tests/get_chromium.py
	$(BIN)/pytest -n 2 --dist loadfile

# All that needs no browser, server or compiler, and no long simulation.
QUICK := $(filter-out %/test_saving.py,$(wildcard tests/data/test_*.py)) tests/app/test_declaration.py \
	$(patsubst %,tests/models/test_%.py,population one_life_history per_recruit single_sex advice recovery at_length ogives)

check: lint
	$(BIN)/pytest -n 2 --dist loadfile $(QUICK)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --quiet
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno check --quiet assets/*.js

reference: $(VENV)/installed
	$(BIN)/python -m tools.reference

examples: $(VENV)/installed
	$(BIN)/python -m tools.examples

pictures: $(VENV)/installed-dev
	$(BIN)/python tests/get_chromium.py
	$(BIN)/python -m tools.pictures

bench: $(VENV)/installed-dev
	$(BIN)/python tests/get_chromium.py
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# pip would compile on one core, and all that the libraries ship, though nothing here imports their tests or
# Plotly's figure classes. A file that does not compile is left to Python, as pip leaves it.
INSTALL := $(BIN)/pip install --quiet --no-compile
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x '/site-packages/(.*/tests|plotly/graph_objs/.*)/' \
	sexdyn_core sexdyn_app $(VENV)/lib || true

$(VENV)/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) -r requirements.txt -e .
	$(COMPILE)
	touch $@

$(VENV)/installed-dev: pyproject.toml requirements.txt requirements-dev.txt | $(BIN)/pip
	$(INSTALL) -r requirements.txt -r requirements-dev.txt -e .
	$(COMPILE)
	touch $@ $(VENV)/installed
