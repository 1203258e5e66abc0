PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench reference examples pictures

run: $(VENV)/installed
	$(BIN)/sexdyn serve

test: lint
	$(BIN)/python tests/get_chromium.py
	$(BIN)/pytest -n 2 --dist loadfile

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

$(VENV)/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e .
	$(BIN)/python -m compileall -q sexdyn_core sexdyn_app
	touch $@

$(VENV)/installed-dev: pyproject.toml requirements.txt requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -r requirements-dev.txt -e .
	$(BIN)/python -m compileall -q sexdyn_core sexdyn_app
	touch $@ $(VENV)/installed
