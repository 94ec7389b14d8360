# Each target does its own set-up, in a virtual environment in this folder.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal
# Or every test process would compile the source, and rewrite the tests' assertions, again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint

# Open the app. Options go in ARGS, as in: make run ARGS="--port 8600"
run: $(VENV)/.installed
	$(BIN)/impulse-lab $(ARGS)

# Run the tests in up to four processes. Options go in ARGS, as in: make test ARGS="tests/files -n0"
test: $(VENV)/.installed-dev
	$(PYTEST) $(ARGS)

# For use while editing: the quick tests of the library and the command.
quick: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow" $(addprefix --ignore tests/,auto browser lab reproduce ui) $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# pip comes last when an environment is made, so a half-made one is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"Python 3.11 or newer is needed. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[dev]"
	touch $@ $(VENV)/.installed
