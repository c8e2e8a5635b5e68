# Each target sets up what it needs in .venv. Choose the interpreter with: make test PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Bytecode is kept, whatever the environment says, since the tests start Python many times.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses auto --dist loadgroup

.PHONY: demo test quick lint docs serve-docs bench wheel windows

demo: $(VENV)/.has-base
	$(BIN)/wzsim compare tang-b --set conventions=standard --report demo-report.html

test: $(VENV)/.has-dev
	$(PYTEST)

quick: $(VENV)/.has-dev
	$(PYTEST) -m 'not slow'

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# The manual as a site, in site/. `python -m docs_build` rewrites its generated pages.
docs: $(VENV)/.has-dev
	$(BIN)/python -m docs_build --check
	$(BIN)/python -m mkdocs build

serve-docs: $(VENV)/.has-dev
	$(BIN)/python -m mkdocs serve

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks

wheel: $(VENV)/.has-dev
	$(BIN)/python -m wheel_build

windows: | $(BIN)/python
	$(BIN)/python -m windows $(TESTS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wzsim needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.has-base
