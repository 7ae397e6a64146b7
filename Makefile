PYTHON ?= python3
export PYTHON
BIN := .venv/bin
# JOBS=0 runs the tests in one process, as a debugger needs.
JOBS ?= auto
PYTEST := $(BIN)/pytest --numprocesses=$(JOBS) --dist=loadgroup --no-loadscope-reorder
CATALOGUE := locale/zh_Hans/LC_MESSAGES/django
PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --generate-hashes --no-annotate \
	--custom-compile-command 'make pins' --quiet

.PHONY: demo install quick test test-postgres test-package bench lint format messages pins system

demo: install
	@exec $(BIN)/lims demo $(ARGS)

install: system .venv/installed $(CATALOGUE).mo

# All but the slow tests.
quick: install
	@scripts/system-packages test
	$(PYTEST) -m "not slow" $(ARGS)

test: install
	@scripts/system-packages test
	$(PYTEST) $(ARGS)

# The same tests, on a PostgreSQL and a Redis that are started for them.
test-postgres: install
	@scripts/system-packages servers
	$(BIN)/python -m tests.support.servers.databases $(PYTEST) $(ARGS)

# The wheel, and an install from git, each in a clean environment. It needs a package index.
test-package: install
	$(BIN)/pytest tests/package/test_installed.py $(ARGS)

# ARGS names groups; `ARGS=--help` lists them. The first run needs a package index, for suncal.
bench: install
	@scripts/system-packages servers
	@$(BIN)/python -m benchmarks $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	LIMS_DATA_DIR=.cache/tools $(BIN)/mypy
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

messages: install
	LIMS_DATA_DIR=.cache/tools $(BIN)/lims makemessages -l zh_Hans --no-location --no-obsolete --no-wrap -i tests -i docs
	sed -i.bak '/^"POT-Creation-Date/d' $(CATALOGUE).po && rm $(CATALOGUE).po.bak

# Needs uv.
pins:
	$(PIN) --extra dev -o requirements.txt
	$(PIN) --constraint requirements.txt -o deploy/requirements.txt

system:
	@scripts/system-packages run

.venv/installed: requirements.txt pyproject.toml | system
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	@touch $@

$(CATALOGUE).mo: $(CATALOGUE).po | .venv/installed
	$(BIN)/pybabel -q compile -i $< -o $@
