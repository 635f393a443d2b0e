# make search P=41 | make search L=28 FAMILY=reversible | make search CONFIG=configs/x.toml
# The same three for `generate` and `plan`. ARGS= passes options on.

PYTHON ?= python3
BIN := .venv/bin

# A value is quoted as it was typed, so that the shell takes a file name as text.
quote = '$(subst ','\'',$(value $(1)))'
option = $(if $(value $(1)),$(2) $(call quote,$(1)))
PAPER_CONFIG = $(if $(value P),$(wildcard configs/p$(firstword $(value P)).toml))
PROBLEM = $(or $(PAPER_CONFIG),$(call option,P,--prime)) $(call option,CONFIG) $(call option,L,--length) \
	$(call option,FAMILY,--family)
C_FILES = $(wildcard engine/*.[ch] engine/*/*.[ch] tests/engine/*.c)
# pip does this for a copy that it installs, but not for one that it only links to.
BYTECODE = $(BIN)/python -m compileall -q generator
unexport P L FAMILY CONFIG

.PHONY: help search generate plan test test-slow lint bench clean

help:
	@sed -n 's/^# //;1,2p' Makefile
	@echo 'make test | make test-slow | make lint | make bench | make clean'

search generate plan: .venv/installed
	@$(BIN)/qlp $@ $(PROBLEM) $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n auto $(ARGS)

test-slow: .venv/installed-dev
	$(BIN)/pytest -n auto -m "medium or slow" $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)

bench: .venv/installed
	@$(BYTECODE)
	@$(BIN)/python benchmarks/bench.py $(ARGS)

# Checkpoints and run files hold work, so they stay.
clean:
	rm -rf build/*.c build/*.so build/*.o build/*.cache build/.*.tmp* dist .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qlp needs Python 3.11 or later: make PYTHON=...")'
	@echo 'Setting up .venv' >&2
	@$(PYTHON) -m venv .venv >&2

.venv/installed: pyproject.toml | $(BIN)/pip
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@$(BYTECODE)
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]' >&2
	@$(BYTECODE)
	@touch $@ .venv/installed
