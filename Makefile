PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
JOBS ?= auto
PYTEST := $(BIN)/python -m pytest --numprocesses $(JOBS) --dist worksteal
NATIVE := setup.py pyproject.toml $(wildcard src_c/*.[ch] src_c/*/* oascrypt/_host/*.h oascrypt/_run/*.pyx oascrypt/_run/*.px[di])

# Containers often set this, and then each process that a test starts compiles the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint check check-ct check-dist bench paper clean

demo: $(VENV)/.built
	$(BIN)/python examples/demo.py

test: $(VENV)/.test
	$(PYTEST)

lint: $(VENV)/.dev $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Checks on the binaries. Each names the tool it lacks and skips; with CI set, that fails.
check-ct: $(VENV)/.checks $(VENV)/.test
	$(PYTEST) checks --ignore checks/test_install.py

check-dist: $(VENV)/.dev $(VENV)/.test
	$(PYTEST) checks/test_install.py

# Both of those in one run, which keeps every core busy to the end.
check: $(VENV)/.checks $(VENV)/.dev $(VENV)/.test
	$(PYTEST) checks --durations 20

# A peer that does not install on this platform is reported as skipped.
bench: $(VENV)/.test
	-$(MAKE) $(VENV)/.peers
	$(BIN)/python -m pytest benchmarks --benchmark-quiet --quiet

paper: $(VENV)/.test
	$(BIN)/python benchmarks/paper.py build/paper

clean:
	rm -rf $(VENV) build dist *.egg-info oascrypt/_run/_core.c oascrypt/_run/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(NATIVE) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# Named and not given as a folder, the package is not compiled again: pip adds only the extra.
# The first line makes sure that the name means the installed copy, and nothing from an index.
$(addprefix $(VENV)/.,test dev checks peers): $(VENV)/.%: $(VENV)/.built
	$(BIN)/python -m pip show --quiet oascrypt
	$(BIN)/python -m pip install --quiet 'oascrypt[$*]'
	touch $@
