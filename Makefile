# Each target first makes a virtual environment in .venv, and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin
# The library runs its own threads, and BLAS's only compete with them.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: run test lint bench tables browser

run: .venv/has-app
	$(BIN)/smoothers serve $(ARGS)

test: .venv/has-test browser
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench browser
	@command -v Rscript >/dev/null || sh tools/debian-install r-base-core r-cran-kernsmooth
	$(BIN)/python -m benchmarks $(ARGS)

tables: .venv/has-app
	$(BIN)/smoothers study --tables $(ARGS)

browser: | .venv/has-test
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
		|| sh tools/debian-install chromium fonts-dejavu-core || $(BIN)/playwright install chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
