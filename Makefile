PYTHON ?= python3
BIN := .venv/bin
PACKAGES := models store streams labeling grafana service
PIP := PYTHONWARNINGS=ignore $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# Tests start many short processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint setup link bench soak wheel docs

demo: .venv/.demo
	@$(MAKE) --no-print-directory link
	@exec $(BIN)/carbonline demo $(ARGS)

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m benchmarks $(ARGS)

soak: setup
	$(BIN)/python -m tests.faults $(ARGS)

docs: setup
	$(BIN)/python -m tools.reference

wheel: setup
	$(BIN)/python -m build --outdir dist

setup: .venv/.dev
	@$(MAKE) --no-print-directory link

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo .venv/.dev: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a minute or two."
	@$(PIP) setuptools
	@$(PIP) --no-build-isolation --editable '.[$*]' --config-settings editable_mode=strict
	@$(LIST_FILES) > .venv/.linked
	@touch $@

# A strict editable install links file by file, so an added or removed file needs a new link.
LIST_FILES = find $(PACKAGES) -type f -not -path '*/__pycache__/*' | LC_ALL=C sort
link:
	@$(LIST_FILES) | cmp -s - .venv/.linked || { \
	  rm -rf carbonline.egg-info && \
	  $(PIP) --no-deps --no-build-isolation --editable . --config-settings editable_mode=strict && \
	  $(LIST_FILES) > .venv/.linked; }
