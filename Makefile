PYTHON ?= $(shell command -v python3.11 || echo python3)
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint envs/constraints.txt
RUNNABLE := .venv/.runnable
READY := .venv/.ready

# Without bytecode, every job would compile the libraries that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: results test check benchmark docs environment

results: $(RUNNABLE)
	$(BIN)/snakemake --cores $(CORES)

# Three workers fill two cores, since the tests on Slurm mostly wait.
test: $(READY)
	$(BIN)/pytest --numprocesses 3 --dist loadgroup

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports

# BENCHMARKS names some of tests/benchmarks/bench_*.py. By default, all run.
benchmark: $(READY)
	cd tests && ../$(BIN)/python -m benchmarks $(BENCHMARKS)

# The config's schema, the models' tables and the scorecard are generated from the code.
docs: $(READY)
	$(BIN)/python docs/generate.py

# With the cluster plugins and the developers' tools.
environment: $(READY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(RUNNABLE): envs/constraints.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

# Some libraries ship Python files that are not meant to compile.
$(READY): envs/constraints.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	$(BIN)/python -m compileall -qq -j 0 src .venv/lib || true
	touch $(RUNNABLE) $@
