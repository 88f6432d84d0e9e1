PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := MINTO_COMPILE=0 $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test test-all lint docs wheel setup compile clean

demo: compile
	$(BIN)/minto -o2 examples/demo.lp

test: setup
	$(BIN)/python -m pytest -q -n auto --dist worksteal

test-all: setup
	$(BIN)/python -m pytest -q -n auto --dist worksteal --all

lint: $(VENV)/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict minto

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build

wheel: $(VENV)/has-tools
	$(BIN)/python -m build

setup: $(VENV)/has-tools compile

compile: $(VENV)/has-minto
	@$(BIN)/python ci/rebuild.py
	@$(BIN)/python -m compileall -q minto

$(VENV)/has-minto: pyproject.toml
	@echo "Installing the LP solvers, NumPy, SciPy and Cython into $(VENV). That takes about half a minute."
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) ".[build]"
	@touch $@

$(VENV)/has-tools: $(VENV)/has-minto
	@echo "Installing the tools and libraries that the tests need. That takes about a minute."
	@$(INSTALL) ".[dev]"
	@touch $@

$(VENV)/has-docs: $(VENV)/has-minto
	@echo "Installing MkDocs and its plug-ins."
	@$(INSTALL) ".[docs]"
	@touch $@

clean:
	rm -rf $(VENV) build dist site *.egg-info
	find minto -name '*.so' -delete
