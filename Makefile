PYTHON ?= python3

TEST_ENV := .venv-test
FLOORS_ENV := .venv-floors
DEMO_ENV := .venv
# With work stealing the workers start far apart, and seldom compile the same kernels.
PYTEST_FLAGS := -q -n 2 --dist worksteal
PIP := pip install --quiet --disable-pip-version-check

.PHONY: demo test lint pytest installed test-floors clean

demo: $(DEMO_ENV)/.ready
	$(DEMO_ENV)/bin/planbound solve examples/irp.json

test:
	$(MAKE) -j2 lint pytest

# A strict editable install is a tree of links to the checkout, in the shape of the package. mypy and
# editors follow it to the live files. A new file needs it again, which takes a second.
installed: $(TEST_ENV)/.ready
	$(TEST_ENV)/bin/$(PIP) --no-deps --editable . --config-settings editable_mode=strict

lint: installed
	$(TEST_ENV)/bin/ruff check .
	$(TEST_ENV)/bin/ruff format --check .
	MYPYPATH=$$(echo build/__editable__.*) $(TEST_ENV)/bin/mypy -p planbound

# Hundreds of processes import the same modules, so each must be compiled to bytecode only once.
pytest: installed
	PYTHONDONTWRITEBYTECODE= $(TEST_ENV)/bin/pytest $(PYTEST_FLAGS)

# The oldest release of each dependency that pyproject.toml allows, and today's of all the rest.
test-floors:
	$(PYTHON) -m venv --clear $(FLOORS_ENV)
	sed '/^requires /d' pyproject.toml | grep -oE '[a-z][a-z0-9-]*>=[0-9.]+' | sed 's/>=/==/' \
		> $(FLOORS_ENV)/floors.txt
	rm -rf build/lib
	$(FLOORS_ENV)/bin/$(PIP) --constraint $(FLOORS_ENV)/floors.txt ".[test]"
	rm -rf build/lib
	$(FLOORS_ENV)/bin/pytest $(PYTEST_FLAGS)

$(DEMO_ENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(DEMO_ENV)
	$(DEMO_ENV)/bin/$(PIP) --editable .
	touch $@

# pip would compile every module, and the tests import only a few of them.
$(TEST_ENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(TEST_ENV)
	$(TEST_ENV)/bin/$(PIP) --no-compile ".[test]"
	touch $@

clean:
	rm -rf $(DEMO_ENV) $(TEST_ENV) $(FLOORS_ENV) build dist *.egg-info .*_cache .hypothesis
