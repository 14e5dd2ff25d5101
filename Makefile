PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint docs

run: .venv/ready
	$(BIN)/klik sim --demo

test: .venv/ready
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy boot.py code.py safemode.py

docs: .venv/ready
	$(BIN)/python -m circuitklik.pipe_page docs

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

include rig/rig.mk
