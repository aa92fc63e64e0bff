PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: install demo test check format bench

install: .venv/installed

# The product alone, which is all that the demo needs.
.venv/product-installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Ackline needs Python 3.11 or later; set PYTHON." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP_INSTALL) --editable .
	$(BIN)/python -m compileall -q portal acknowledgments changeorders
	touch $@

# The tools for tests and checks, on top of the product.
.venv/installed: .venv/product-installed
	$(PIP_INSTALL) --editable '.[dev]'
	touch $@

demo: .venv/product-installed
	$(BIN)/ackline demo --port $(PORT)

test: install
	$(BIN)/python -m pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check templates
	$(BIN)/python -m pytest --quiet tests/test_templates.py
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/ackline makemigrations --check --dry-run

format: install
	$(BIN)/ruff format .
	$(BIN)/djlint --reformat --quiet --warn templates

bench: install
	$(BIN)/python -m tests.benchmarks $(ARGS)
