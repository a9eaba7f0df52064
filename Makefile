PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo app test bench

demo: .venv/installed
	$(BIN)/dss demo
	$(BIN)/dss brief coverfront-demo/result.json --out coverfront-demo/briefing.pdf

app: .venv/installed
	$(BIN)/dss app

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadgroup

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ROWS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed
