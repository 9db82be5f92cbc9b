PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test builds lint packages check site clean

demo: $(VENV)/.runtime  ## generate, solve, verify and plot, in demo/
	$(BIN)/stcvrp-gen grid --tasks 100 --vehicles 8 --max-distance 300 -o demo/instance.json
	$(BIN)/stcvrp solve demo/instance.json --time-limit 5 -o demo/solution.json
	$(BIN)/stcvrp-verify demo/solution.json --plot demo/solution.png
	@echo "Now open demo/solution.png"

test: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not builds"

builds: $(VENV)/.dev
	$(BIN)/python -m pytest -q -n 2 -m builds

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

packages: $(VENV)/.dev  ## a wheel, an sdist and a git URL each run the main job outside the checkout
	.ci/packages $(BIN)/python

check: $(VENV)/.runtime  ## solutions, certificates and tables; docs/bounds.md says what it does not prove again
	$(BIN)/stcvrp leaderboard check

site: $(VENV)/.runtime  ## the tables, the suites' picture, and site/ with its download archive
	$(BIN)/python benchmarks/tables.py
	$(BIN)/python benchmarks/suites.py
	$(BIN)/stcvrp leaderboard build -o site

clean:
	rm -rf $(VENV) build dist demo site *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# The links let mypy, pyright and editors find the package. Each file in api/ needs its own.
$(VENV)/links: pyproject.toml $(wildcard api/*.py) | $(BIN)/python
	$(BIN)/python .ci/link_package.py $@

$(VENV)/.runtime: pyproject.toml | $(VENV)/links
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/links
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.runtime
