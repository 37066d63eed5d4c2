PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo docs test test-slow test-lowest lint

demo: .venv/installed
	$(BIN)/metaloc solve examples/town/scenario.yaml --certify 5 --out out/town
	$(BIN)/metaloc report out/town

# The tests start many processes, and each would compile the source again where Python writes no bytecode.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q metaloc plugins tuning
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

# The long cross-checks.
test-slow: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m slow

# All the tests, with each dependency at its lower bound.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -n 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Any warning, such as a broken link, fails the build.
docs: .venv/installed-docs
	$(BIN)/mkdocs build
	@echo "Open out/manual/index.html. To use its search, serve it with: $(BIN)/mkdocs serve"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

.venv/installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@ .venv/installed

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --editable ".[dev]" --constraint .venv-lowest/lowest.txt
	touch $@
