PYTHON ?= python3
BIN = .venv/bin
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal
TOO_OLD = Thenar needs Python 3.11 or later. Try make PYTHON=python3.11, or conda as in docs/install.md

# Says where PyBullet will come from before pip starts, and stops if compiling it would fail.
define VENV
@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "$(TOO_OLD)")'
@$(PYTHON) tools/make_venv.py .venv $(if $(filter yes,$(COMPILE)),--compile)
endef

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
	$(BIN)/python -m tools.build_site

.venv/core: pyproject.toml
	$(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml
	$(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch .venv/core $@

.venv/slow: .venv/dev
	$(BIN)/python -m pip install --quiet torch==2.13.0
	$(BIN)/python -m pip install --quiet --editable ".[train,ray,studio,ros-test,browser-test]"
	touch $@
