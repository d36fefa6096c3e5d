PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs reference lowest live-services

demo: .venv/installed
	$(BIN)/irradia demo

test: .venv/installed-dev
	$(BIN)/python -m compileall -q platform plugins/irradia_plugins schemas  # the tests start many processes
	$(BIN)/pytest -n 2 --dist worksteal  # neighbouring tests stay together, and so share their fixtures

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

reference: .venv/installed-dev
	$(BIN)/python docs/write_reference.py

# The oldest version of each dependency that pyproject.toml allows, in an environment of its own.
lowest: | $(BIN)/uv
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(BIN)/uv venv --quiet --python $(BIN)/python "$$folder/venv"; \
	$(BIN)/uv pip install --quiet --python "$$folder/venv/bin/python" --compile-bytecode \
		--resolution lowest-direct --editable .; \
	cd "$$folder"; \
	for task in separation adaptation daily spectrum downscaling; do venv/bin/irradia demo --task $$task; done

# For maintainers, and never in CI: it calls the providers' real services.
live-services: .venv/installed
	$(BIN)/python tests/fetching/live_services.py

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit("Irradia needs Python 3.11 or later: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

INSTALL = $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --constraints constraints.txt

.venv/installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed
