PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
WINDOWS_TESTS ?= tests/base tests/scenario tests/open_data tests/test_results.py tests/decision/test_commands.py \
	tests/exports/test_exports.py tests/briefing/test_files.py tests/studies/test_workers.py
# The dev install leaves bytecode to the first import, so it must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo app test test-long test-lowest test-windows types compiled bench

demo: .venv/installed
	$(BIN)/dss demo
	$(BIN)/dss brief coverfront-demo/advice.json --out coverfront-demo/briefing.pdf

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
	$(LOWEST)/bin/python -m pip install --quiet --prefer-binary --no-compile --requirement $(LOWEST)/versions.txt --editable .
	$(LOWEST)/bin/python -m dss.precompile
	$(LOWEST)/bin/pytest -n 2 --dist loadgroup

# The tests of files, paths, encodings, processes and commands, with a Windows Python under Wine.
test-windows:
	PYTHON=$(PYTHON) tools/under_wine.sh -m dss.precompile
	tools/under_wine.sh -m pytest -q $(WINDOWS_TESTS)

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

# Where a library's newest release has no wheel, as on older Macs, --prefer-binary takes one that has.
.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary --editable ".[geo]"
	$(BIN)/python -m dss.precompile
	touch $@

# Compiling the libraries' many unused modules to bytecode would double the time.
.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary --no-compile --editable ".[$*]"
	touch $@ .venv/installed
