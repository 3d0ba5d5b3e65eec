PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each test process has a core, and the programs that tests start keep their bytecode.
IN_PARALLEL := -q -n auto --dist worksteal
test test-pages test-lowest: export OPENBLAS_NUM_THREADS = 1
test test-pages test-lowest: export PYTHONDONTWRITEBYTECODE =

.PHONY: demo test test-pages test-release test-lowest lint translations reference benchmark

demo: $(VENV)/.product
	$(BIN)/shuntsize size examples/chme3_2567_shifts.csv --study examples/study.toml --full --out out/hump
	$(BIN)/shuntsize synth --shape yard --shifts 4 --out out/yard.csv
	$(BIN)/shuntsize size out/yard.csv --study examples/study.toml --full --out out/yard
	$(BIN)/shuntsize size out/yard.csv --study examples/replacement_with_grant.toml --out out/replacement

test: $(VENV)/.development
	$(BIN)/pytest $(IN_PARALLEL) -m "not pages"

test-pages: $(VENV)/.development
	$(BIN)/pytest $(IN_PARALLEL) -m "pages and not other_programs"

# What is too slow for every change. It needs firefox-esr and soffice, and installs the last commit.
test-release: test-lowest $(VENV)/.development
	SHUNTSIZE_REQUIRE_BROWSER=1 $(BIN)/pytest -q -m other_programs
	$(PYTHON) -m venv --clear .venv-git
	.venv-git/bin/python -m pip install --quiet "git+file://$(CURDIR)"
	.venv-git/bin/shuntsize size examples/chme3_2567_shifts.csv --out out/from_git

# `make test` again, on the lowest versions that pyproject.toml allows.
test-lowest: .venv-lowest/.development
	.venv-lowest/bin/pytest $(IN_PARALLEL) -m "not pages"

.venv-lowest/.development: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -nE 's/.*"([a-z-]+)(\[[a-z]+\])?>=([0-9.]+)".*/\1==\3/p' $< | grep -v hatchling >.venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	touch $@

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.reference --check

# Adds the new texts to the catalog, untranslated, and drops those no longer used.
translations: $(VENV)/.development
	PYTHONPATH=. $(BIN)/pybabel extract -F babel.cfg --no-location --sort-output -o $(VENV)/texts.pot shuntsize
	$(BIN)/pybabel update -i $(VENV)/texts.pot -o shuntsize/reports/translation/uk.po -l uk --width 100 \
		--no-fuzzy-matching --ignore-obsolete --ignore-pot-creation-date

reference: $(VENV)/.development
	$(BIN)/python -m tools.reference

benchmark: $(VENV)/.development .venv-peers/.peers
	$(BIN)/python -m benchmarks $(ONLY)

.venv-peers/.peers: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --requirement $<
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.product
