# Every target sets up .venv itself. All it needs is Python 3.11 and access to a package index.
PYTHON ?= python3
UV := .venv/bin/uv
INSTALL := $(UV) pip install --quiet --python .venv --compile-bytecode --constraint requirements.lock

.PHONY: install demo test test-all lint bench lock

install: .venv/installed

demo: install
	.venv/bin/screening run demo

test: install
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 2

test-all: install
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 2 -m ""

lint: install
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

bench: install
	$(INSTALL) --group peers
	.venv/bin/python -m benchmarks $(ONLY)

lock: | $(UV)
	$(UV) pip compile pyproject.toml --quiet --universal --python-version 3.11 --all-extras \
		--group dev --group peers --no-annotate --custom-compile-command 'make lock' -o requirements.lock

$(UV):
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet uv

.venv/installed: pyproject.toml requirements.lock | $(UV)
	$(INSTALL) --editable ".[grib,slurm,zarr]" --group dev
	.venv/bin/python -m compileall -q screening
	touch $@
