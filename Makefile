PYTHON ?= $(shell command -v python3.11 || echo python3)
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready

.PHONY: results test check benchmark docs environment

results: $(READY)
	$(BIN)/snakemake --cores $(CORES)

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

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

environment: $(READY)

$(READY): envs/constraints.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint envs/constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@
