PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadgroup
LONG := install or browser or released or slow

.PHONY: app lab test test-all lint bench docs pictures

app: .venv/installed
	@$(BIN)/viscnb app $(ARGS)

lab: .venv/installed
	@$(BIN)/viscnb lab $(ARGS)

test: .venv/installed-dev
	$(PYTEST) -m "not ($(LONG))" $(ARGS)

test-all: .venv/installed-dev
	$(PYTEST) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml

bench: .venv/installed-dev
	PYTHONPATH=tests $(BIN)/python tests/benchmarks/bench.py $(ARGS)

docs: .venv/installed-dev
	$(BIN)/python docs/write_models.py
	$(BIN)/python docs/site/build.py

pictures: .venv/installed-dev
	PYTHONPATH=tests $(BIN)/python docs/take_pictures.py

.venv/installed: pyproject.toml
	@echo "Installing viscnb and its libraries into .venv. This is done once, and takes a few minutes."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -e .
	@touch $@

.venv/installed-dev: .venv/installed
	@echo "Installing the tools for tests and docs."
	$(BIN)/python -m pip install -e ".[dev]"
	@touch $@
