PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint wheel setup clean

demo: setup
	$(BIN)/minto -o2 examples/demo.lp

test: setup
	$(BIN)/python -m pytest -q -n auto

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict minto

wheel: $(VENV)/installed
	$(BIN)/python -m build

setup: $(VENV)/installed
	@$(BIN)/python ci/rebuild.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
	find minto -name '*.so' -delete
