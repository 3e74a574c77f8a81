PYTHON ?= python3
BIN = .venv/bin
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo test test-slow test-exhaustive lint site

demo: .venv/core
	$(BIN)/thenar spell thenar --out demo.gif

test: .venv/dev
	$(PYTEST) -m "not slow"

test-slow: .venv/slow
	$(PYTEST) -m "slow and not exhaustive"

test-exhaustive: .venv/slow
	$(PYTEST) -m exhaustive

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.lint_docstrings

site: .venv/dev
	$(BIN)/mkdocs build --strict

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Thenar needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

.venv/slow: .venv/dev
	$(BIN)/pip install --quiet torch==2.13.0
	$(BIN)/pip install --quiet --editable ".[train,ray,studio,ros-test,browser-test]"
	touch $@
