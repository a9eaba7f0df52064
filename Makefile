PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
# The dev install leaves bytecode to the first import, so it must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo app test test-long test-lowest types compiled bench

demo: .venv/installed
	$(BIN)/dss demo
	$(BIN)/dss brief coverfront-demo/result.json --out coverfront-demo/briefing.pdf

app: .venv/installed
	$(BIN)/dss app

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(MAKE) --no-print-directory --jobs=2 types compiled
	$(BIN)/pytest -n 2 --dist loadgroup

test-long: test
	$(BIN)/pytest -n 2 --dist loadgroup -m long

# The tests on the lowest version of every library that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python tools/lowest_versions.py >$(LOWEST)/versions.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --requirement $(LOWEST)/versions.txt --editable .
	$(LOWEST)/bin/python -m dss.precompile
	$(LOWEST)/bin/pytest -n 2 --dist loadgroup

types: .venv/installed-dev
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# Without this, the first run compiles in the background, and is slower meanwhile.
compiled: .venv/installed
	$(BIN)/python -m dss.precompile

bench: .venv/installed-bench
	$(BIN)/python -m dss.precompile
	$(BIN)/python -m benchmarks $(ROWS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[geo]"
	$(BIN)/python -m dss.precompile
	touch $@

# Compiling the libraries' many unused modules to bytecode would double the time.
.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@ .venv/installed
