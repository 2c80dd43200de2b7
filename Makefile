PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test lint bench derive formal docs

# Check the derivations, optimise the example and verify its certificate.
run: .venv/derive.installed
	@mkdir -p build
	$(BIN)/python -m derivations --check
	$(BIN)/rgop optimize --example --certificate build/example.json
	$(BIN)/rgop verify build/example.json

# One BLAS thread for each worker: more only fight over the cores.
test: .venv/dev.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses=auto --maxprocesses=4

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m derivations --check

derive: .venv/derive.installed
	$(BIN)/python -m derivations

# Check the Coq proofs, and have Coq prove the shipped certificates. No other target needs Coq.
formal: .venv/derive.installed
	$(BIN)/python -m derivations.formal

# Any warning fails the build, a broken link or anchor among them.
docs: .venv/docs.installed
	rm -rf build/site
	$(BIN)/python -m sphinx -q -W -E -c docs -d build/doctrees . build/site
	@echo "Open build/site/index.html"

bench: .venv/bench.installed
	$(BIN)/python -m tests.benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"rgop needs Python 3.11 or later: name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# These extras bring skfolio, whose cvxpy-base writes another release over cvxpy's files.
WITH_SKFOLIO := bench dev docs skfolio test

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	$(if $(filter $*,$(WITH_SKFOLIO)),$(INSTALL) --force-reinstall --no-deps cvxpy)
	@touch $@
