# Each target first makes a virtual environment in .venv, and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
# Less the simulations, which are slow, and test the statistics rather than the dependencies.
LIBRARY_TESTS := tests $(addprefix --ignore tests/,browser views test_docs.py studies/test_tables.py \
	studies/test_situations.py averages/test_auto.py regression/multivariate/test_paper.py)
# The library runs its own threads, and BLAS's only compete with them.
export OPENBLAS_NUM_THREADS ?= 1
# Without bytecode, every process that a test or a benchmark starts would compile pandas and Panel again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-full lowest lint docs gallery bench tables browser nginx

run: .venv/has-app
	$(BIN)/smoothers serve $(ARGS)

test: .venv/has-test browser nginx
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

test-full: .venv/has-test browser
	$(BIN)/pytest -n auto --maxprocesses 4 -m full tests/browser $(ARGS)

# The library's tests, with each dependency at the lowest version that pyproject.toml allows.
lowest: .venv/has-lowest
	NUMBA_CACHE_DIR=$(LOWEST)/compiled $(LOWEST)/bin/python -m pytest -n auto --maxprocesses 4 $(LIBRARY_TESTS) $(ARGS)

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/has-docs
	$(BIN)/mkdocs build --strict
	@echo "Open site/index.html"

gallery: .venv/has-test browser
	$(BIN)/python -m tools.gallery
	$(BIN)/python -m tools.screenshot

bench: .venv/has-bench browser
	@command -v Rscript >/dev/null || sh tools/debian-install r-base-core r-cran-kernsmooth
	$(BIN)/python -m benchmarks $(ARGS)

tables: .venv/has-app
	$(BIN)/smoothers study --tables $(ARGS)

browser: | .venv/has-test
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
		|| sh tools/debian-install chromium fonts-dejavu-core || $(BIN)/playwright install chromium

nginx:
	@command -v nginx >/dev/null || test -x /usr/sbin/nginx || sh tools/debian-install nginx-light

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The test tools have no floors, so they are chosen afterwards, to suit the rest.
.venv/has-lowest: .venv/has-test
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra dask --extra sklearn \
		--no-deps --output-file $(LOWEST)/floors.txt pyproject.toml
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraints $(LOWEST)/floors.txt --extra test -r pyproject.toml
	touch $@

# uv installs these in a fraction of pip's time.
.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --editable '.[$*]'
	touch $@
