# Every target sets up what it needs. PYTHON is any Python from 3.11 on.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
KERNEL = hatch_build.py $(wildcard polars_ca/kernel/*.[ch])
PYTEST_OPTIONS ?= -q -n 2 --dist loadgroup
# The tests start many processes, which would each compile the package again.
unexport PYTHONDONTWRITEBYTECODE
# Two workers fill two cores, and BLAS's own threads would spin against them.
test: export OPENBLAS_NUM_THREADS = 1
test-%: export OPENBLAS_NUM_THREADS = 1

.PHONY: demo test test-slow test-spark test-hosts test-lowest test-newest test-install test-kernel lint bench docs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.with-%: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

demo: $(VENV)/.core
	$(BIN)/python examples/authorship.py

test: $(VENV)/.with-test $(VENV)/.with-dask
	$(BIN)/python -m pytest $(PYTEST_OPTIONS)

test-slow: $(VENV)/.with-test $(VENV)/.with-dask
	$(BIN)/python -m pytest $(PYTEST_OPTIONS) -m slow

test-spark: $(VENV)/.with-test $(VENV)/.with-dask $(VENV)/.with-test-spark
	$(BIN)/python -m pytest -q -m cluster tests/tabulate/test_engines.py tests/test_one_answer.py

# Streamlit, marimo and JupyterLab bring many pins, so they get an environment of their own.
.venv-hosts/.ready: pyproject.toml $(KERNEL)
	$(PYTHON) -m venv .venv-hosts
	.venv-hosts/bin/python -m pip install -q -e ".[test-hosts]"
	touch $@

test-hosts: .venv-hosts/.ready
	.venv-hosts/bin/python -m pytest -q tests/hosts

# The same tests, with each dependency at exactly its lower bound.
.venv-lowest/.ready: pyproject.toml $(KERNEL)
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install -q -c .venv-lowest/constraints.txt -e ".[test]"
	touch $@

test-lowest: .venv-lowest/.ready
	.venv-lowest/bin/python -m pytest $(PYTEST_OPTIONS)

# The same tests on the newest Python: conda-forge's, or with no micromamba, the newest on the PATH.
.venv-newest/.ready: pyproject.toml $(KERNEL)
	"$$(bash .ci/newest-python)" -m venv --clear .venv-newest
	.venv-newest/bin/python -m pip install -q -e ".[test,dask]"
	touch $@

test-newest: .venv-newest/.ready
	.venv-newest/bin/python --version
	.venv-newest/bin/python -m pytest $(PYTEST_OPTIONS)

test-install:
	PYTHON=$(PYTHON) bash .ci/install-check

# The kernel's tests under AddressSanitizer and UBSan, then the counting tests without the kernel.
test-kernel: $(VENV)/.with-test
	PYTHON=$(BIN)/python bash .ci/sanitize
	POLARS_CA_NO_KERNEL=1 $(BIN)/python -m pytest $(PYTEST_OPTIONS) tests/core tests/tabulate tests/methods/ca tests/methods/mca

lint: $(VENV)/.with-test $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# BENCH="events sparse" runs some alone.
bench: $(VENV)/.with-bench
	$(BIN)/python -m tests.benchmarks $(BENCH)

docs: $(VENV)/.with-test
	$(BIN)/python examples/gallery.py
	$(BIN)/python examples/api_reference.py
