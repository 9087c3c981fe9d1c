PYTHON ?= python3
DATA ?= ../shared/data
MARKED ?= not slow and not backtest
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo run test test-lowest lint bench results settings present briefs reading prior series train

demo: .venv/installed
	@$(BIN)/recal demo $(ARGS)

run: .venv/installed
	@$(BIN)/recal run $(ARGS)

test: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 RECAL_DATA="$(DATA)" $(BIN)/pytest --numprocesses 2 --dist worksteal -m "$(MARKED)" $(ARGS)

# The same tests, with each direct dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv/installed-dev
	$(PYTHON) -m venv --clear build/lowest
	sed -nE 's/^[^"]*"([a-z0-9-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml | grep -v setuptools > build/lowest/pins.txt
	build/lowest/bin/python -m pip install --quiet --constraint build/lowest/pins.txt --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 RECAL_DATA="$(DATA)" build/lowest/bin/pytest --numprocesses 2 --dist worksteal -m "not backtest" $(ARGS)

# mypy cannot follow the mapping of flows/ and sql/ into the package, so it checks a copy laid out as installed.
lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed && cp -R recal benchmarks training build/typed && cp -R flows sql build/typed/recal
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache recal benchmarks training

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.speed "$(DATA)" $(ARGS)

results: series settings present briefs reading
	$(BIN)/python -m benchmarks.hubs "$(DATA)"
	$(MAKE) test MARKED=backtest

settings: .venv/installed-dev
	$(BIN)/python -m benchmarks.settings "$(DATA)"

present: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.present "$(DATA)" $(ARGS)

briefs: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.briefs "$(DATA)"

reading: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.reading "$(DATA)"

prior: .venv/installed-dev
	$(BIN)/python -m benchmarks.prior "$(DATA)"

train: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m training.train "$(DATA)" $(ARGS)

series: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.series "$(DATA)"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "recal needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing recal into .venv (a minute or two)"
	@$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing recal and its development tools into .venv (a minute or two)"
	@$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/installed
