PYTHON ?= python3
PORT ?= 8000
VEDETTE_HOME ?= $(CURDIR)/.demo
# What `make test` runs, such as TESTS="tests/rules -x".
TESTS ?=

BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal
FRENCH := catalog/locale/fr/LC_MESSAGES/django
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# Options of `make bench`, such as BENCH="--large 0".
BENCH ?=

.PHONY: run test test-postgresql lint bench messages

run: .venv/run-installed
	VEDETTE_HOME="$(VEDETTE_HOME)" $(BIN)/vedette serve --demo --port $(PORT)

test: .venv/dev-installed
	$(PYTEST) $(TESTS)

# The other tests use no database, or start both kinds themselves.
test-postgresql: .venv/dev-installed
	$(BIN)/python -m tests.postgres $(PYTEST) -m database $(TESTS)

bench: .venv/dev-installed
	$(BIN)/python -m tests.benchmarks $(BENCH)

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check
	$(BIN)/djlint templates --lint
	$(BIN)/lint-imports --no-logo --no-cache
	$(BIN)/mypy

# Needs gettext. The compiled file is committed, so that an install does not.
messages: .venv/dev-installed
	$(BIN)/python manage.py makemessages --locale fr --no-location --no-obsolete --no-wrap \
		--ignore tests --ignore rules --ignore build
	grep -v '^"POT-Creation-Date:' $(FRENCH).po > $(FRENCH).tmp && mv $(FRENCH).tmp $(FRENCH).po
	msgfmt --check-format --statistics --output-file $(FRENCH).mo $(FRENCH).po

.venv/created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Vedette needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/run-installed: pyproject.toml .venv/created
	$(INSTALL) .
	@touch $@

.venv/dev-installed: pyproject.toml .venv/created
	$(INSTALL) '.[dev]'
	@touch $@ .venv/run-installed
