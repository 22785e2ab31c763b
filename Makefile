PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
QUIETLY := --quiet --disable-pip-version-check
INSTALL := $(BIN)/pip install $(QUIETLY) --constraint constraints.txt --editable

# One worker more than there are cores, because many tests spend their time waiting for a server.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(8, os.cpu_count() + 1))')
# The tests start many interpreters, and none should compile the source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal

.PHONY: demo test test-slow test-all test-docker lint bench docs constraints

demo: .venv/installed
	@$(BIN)/fabstaff demo

test: .venv/installed-dev
	$(PYTEST) -m 'not slow'

# The browser runs alone, because the other slow tests keep every core and the disk busy.
test-slow: .venv/installed-dev
	$(PYTEST) -m 'slow and not browser'
	$(PYTEST) -m browser --numprocesses 0

test-all: test test-slow

# The tests that run differently where Docker answers: on Redis 7 in a container, and compose.
test-docker: .venv/installed-dev
	$(PYTEST) -m 'compose or shared_server and not browser'

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m tests.benchmarks $(ONLY)

docs: .venv/installed-dev
	$(BIN)/fabstaff asyncapi > docs/asyncapi.json
	$(BIN)/python -m tests.docs

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear .venv/newest
	.venv/newest/bin/pip install $(QUIETLY) --no-compile --editable '.[dev]'
	echo '# The versions that make, CI and the image install. `make constraints` renews them.' \
		> constraints.txt
	.venv/newest/bin/pip freeze --exclude-editable >> constraints.txt
	rm -r .venv/newest

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
