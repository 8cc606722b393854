# Each target installs what it needs into .venv. PYTHON must be 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist worksteal
# The tests start many processes, which would each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all test-versions lint bench audit

run: .venv/.run
	$(BIN)/clutterscope $(ARGS)

test: .venv/.dev
	$(BIN)/python tests/support/chromium.py
	$(PYTEST) -m "not slow" $(ARGS)

test-all: .venv/.dev
	$(BIN)/python tests/support/chromium.py
	$(PYTEST) $(ARGS)

test-versions: .venv/.dev
	$(BIN)/python tests/support/chromium.py
	$(BIN)/python .ci/versions.py $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/lint_scripts.py
	bash .ci/typecheck

bench: .venv/.dev
	$(BIN)/python tests/support/chromium.py
	$(BIN)/python -m benchmarks $(ARGS)

audit: .venv/.dev
	$(BIN)/python -m audit $(if $(SEED),--seed $(SEED)) $(if $(COUNT),--count $(COUNT)) $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Clutterscope needs Python 3.11 or newer. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $@ .venv/.run
