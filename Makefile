PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-hosts lint

run: .venv/installed
	$(BIN)/scn-deap run

test: .venv/installed
	$(BIN)/pytest -q -n 2 --dist worksteal

test-hosts: .venv/installed
	$(BIN)/pytest -v -rs tests/parallel/test_hosts.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
