PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
JOBS ?= auto
PYTHONS ?= 3.10 3.11 3.12 3.13 3.14 3.14t
PLATFORMS ?= linux arm windows
PYTEST := $(BIN)/python -m pytest --numprocesses $(JOBS) --dist worksteal
INSTALLS := checks/test_install.py checks/test_races.py
NATIVE := setup.py pyproject.toml $(wildcard src_c/*.[ch] src_c/*/* oascrypt/_host/*.h oascrypt/_run/*.pyx oascrypt/_run/*.px[di])

# Containers often set this, and then each process that a test starts compiles the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint docs check check-ct check-dist wheels bench paper clean

demo: $(VENV)/.built
	$(BIN)/python examples/demo.py

test: $(VENV)/.test
	$(PYTEST)

# With Sage, fpylll and the like. A test that would skip for want of a package fails.
test-all: $(VENV)/.test $(VENV)/.others build/locales/de_DE.UTF-8
	LOCPATH=$(abspath build/locales):/usr/lib/locale PYTHONPATH=tests/support $(PYTEST) -p every_package

lint: $(VENV)/.dev $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The searchable manual, in build/manual/index.html.
docs: $(VENV)/.docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs . build/manual

# Checks on the binaries. Each names the tool it lacks and skips; with CI set, that fails.
check-ct: $(VENV)/.checks $(VENV)/.test
	$(PYTEST) checks $(addprefix --ignore ,$(INSTALLS))

check-dist: $(VENV)/.wheels $(VENV)/.test
	$(PYTEST) $(INSTALLS)

# Both of those in one run, which keeps every core busy to the end.
check: $(VENV)/.checks $(VENV)/.wheels $(VENV)/.test
	$(PYTEST) checks --durations 20

# The source package and a wheel for each of PYTHONS and PLATFORMS, in dist/. Each is tried first.
wheels: $(VENV)/.wheels
	$(BIN)/python -m wheels --pythons $(PYTHONS) --platforms $(PLATFORMS)

# A peer that does not install on this platform is reported as skipped.
bench: $(VENV)/.test
	-$(MAKE) $(VENV)/.peers
	$(BIN)/python -m pytest benchmarks --benchmark-quiet --quiet

paper: $(VENV)/.test
	$(BIN)/python benchmarks/paper.py build/paper

clean:
	rm -rf $(VENV) build dist *.egg-info oascrypt/_run/_core.c oascrypt/_run/*.so

# A locale with a decimal comma, for one test.
build/locales/de_DE.UTF-8:
	mkdir -p $(@D)
	localedef --inputfile de_DE --charmap UTF-8 $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: $(NATIVE) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# Named and not given as a folder, the package is not compiled again: pip adds only the extra.
# The first line makes sure that the name means the installed copy, and nothing from an index.
$(addprefix $(VENV)/.,test others dev docs checks wheels peers): $(VENV)/.%: $(VENV)/.built
	$(BIN)/python -m pip show --quiet oascrypt
	$(BIN)/python -m pip install --quiet 'oascrypt[$*]'
	touch $@
