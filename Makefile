# Each target builds the virtual environment that it needs. Only python3 and make are assumed.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-examples test-course lint docs wheels benchmark

demo: $(VENV)/.has-core
	rm -rf out/demo
	$(BIN)/stepshop compare data/examples/workshop.csv --out out/demo
	$(BIN)/stepshop solve data/examples/workshop.csv --gantt out/demo/gantt.png

test: $(VENV)/.has-test
	$(BIN)/pytest $(IN_PARALLEL)

# Wider sweeps, and tests that wait for processes.
test-slow: $(VENV)/.has-test
	$(BIN)/pytest -m slow $(IN_PARALLEL)

# The code in the README, the docs and the docstrings.
test-examples: $(VENV)/.has-test
	$(BIN)/pytest -m examples $(IN_PARALLEL)

# The notebooks, the pages in a browser, and the LaTeX tables. Needs Chromium and pdflatex.
test-course: $(VENV)/.has-test
	$(BIN)/pytest -m course

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	for platform in linux win32 darwin; do \
		.ci/as-installed $(abspath $(BIN))/mypy --platform $$platform -p stepshop \
			--config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache/$$platform \
			|| exit; \
	done

docs: $(VENV)/.has-docs
	.ci/as-installed $(abspath $(BIN))/mkdocs build --strict --config-file $(CURDIR)/mkdocs.yml

# Checks that Windows and macOS can install everything without a compiler.
wheels: $(VENV)/.has-lint
	.ci/wheels $(BIN)/uv

benchmark: $(VENV)/.has-test
	$(BIN)/python benchmarks/methods.py --out out/benchmark
	$(BIN)/python benchmarks/proofs.py --out out/benchmark/proofs
	$(BIN)/python benchmarks/large.py --out out/benchmark/large.jsonl
	$(BIN)/python benchmarks/extremes.py --out out/benchmark/extremes.jsonl
	$(BIN)/python benchmarks/ablation.py --out out/benchmark/ablation.jsonl
	$(BIN)/python benchmarks/shops.py --out out/benchmark/shops
	$(BIN)/python benchmarks/formulations.py --out out/benchmark/formulations
	$(BIN)/python benchmarks/formulations.py --out out/benchmark/formulations --allow-idle
	$(BIN)/python benchmarks/due_dates.py --out out/benchmark/due-dates

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
