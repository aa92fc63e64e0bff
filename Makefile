PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000

.PHONY: install demo test check format bench

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Ackline needs Python 3.11 or later; set PYTHON." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q portal acknowledgments changeorders
	touch $@

demo: install
	$(BIN)/ackline demo --port $(PORT)

test: install
	$(BIN)/python -m pytest --numprocesses 3 --dist loadfile $(ARGS)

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
