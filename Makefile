PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST_ARGS ?= -n auto --dist worksteal

COMPILE = from spatialh2.network.warm_up import seconds_of_compiling; seconds_of_compiling()

LOWEST = .venv-lowest
UV = $(LOWEST)/uv/bin/uv
INSTALL_LOWEST = $(UV) pip install --quiet --python $(LOWEST)/all --resolution lowest-direct -r pyproject.toml -e .
# Short tests that, with the example that `install-lowest` solves, call the libraries that the package imports.
QUICK_TESTS = tests/project/test_install.py tests/inputs/test_layers.py tests/inputs/test_tables.py \
	tests/inputs/test_units.py tests/end_to_end/test_init.py \
	tests/project/test_promises.py::test_a_stored_study_opens_and_its_settings_give_the_same_answer \
	tests/inputs/test_rasters.py::test_classes_in_each_format_zipped_or_not \
	tests/inputs/test_ordinary_files.py::test_a_long_table_reads_in_blocks_as_it_does_whole \
	tests/network/test_compiled_searches.py::test_a_case_worked_by_hand \
	tests/geography/test_roads.py tests/inputs/test_download.py::test_a_rate_limit_is_waited_out \
	tests/studies/test_running.py::test_a_job_that_kills_its_worker_costs_no_other \
	tests/studies/test_running.py::test_a_cluster_gives_the_serial_results_without_the_files_and_with_a_worker_killed

.PHONY: demo compile test test-lowest test-lowest-quick test-each-lowest install-lowest lint docs figures notebooks

demo: $(VENV)/.runtime
	$(BIN)/spatialh2 solve norcal-rice --out out

# The solver is compiled first, or each of pytest's workers would compile it, in the middle of some test.
test: compile
	$(BIN)/pytest $(PYTEST_ARGS)

compile: $(VENV)/.dev
	$(BIN)/python -c "$(COMPILE)"

# If Python could not store bytecode, each process that a test starts would compile the package anew, and under uv the
# libraries too.
compile test test-lowest test-lowest-quick test-each-lowest: export PYTHONDONTWRITEBYTECODE =

# Each version of numba throws out the code that another has stored, so the oldest keeps its own.
test-lowest test-lowest-quick: export NUMBA_CACHE_DIR = $(abspath $(LOWEST))/all/numba

test-lowest: install-lowest
	$(LOWEST)/all/bin/python -c "$(COMPILE)"
	$(LOWEST)/all/bin/pytest $(PYTEST_ARGS)

test-lowest-quick: install-lowest
	$(LOWEST)/all/bin/pytest $(PYTEST_ARGS) --disable-warnings $(QUICK_TESTS)

test-each-lowest: $(UV)
	$(LOWEST)/uv/bin/python .ci/check_each_lowest.py $(LOWEST)/each --only $(ONLY) --tests $(QUICK_TESTS)

# Built anew each time, since a new release of an indirect dependency is what breaks an old direct one.
# The oldest releases have no wheels for a later Python. uv finds 3.11 under any name, python3 included.
# The example is solved before the extras go in, since they could supply a package that a plain install lacks.
# The linters stay out: they are not run here, and they need newer libraries than the package does.
install-lowest: $(UV)
	$(UV) venv --quiet --clear --python 3.11 $(LOWEST)/all
	$(INSTALL_LOWEST)
	$(LOWEST)/all/bin/spatialh2 solve norcal-rice --out $(LOWEST)/all/out >/dev/null
	$(INSTALL_LOWEST) --extra test --upgrade
	$(LOWEST)/all/bin/python .ci/check_lowest.py

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/check_plain_code.py spatialh2
	$(BIN)/mypy
	$(BIN)/lint-imports

# Built afresh, since Sphinx would not repeat the warnings of a page that has not changed.
docs: $(VENV)/.dev
	$(BIN)/python -m sphinx -W --keep-going --fresh-env --quiet -c docs . build/manual

figures: compile
	$(BIN)/python docs/check_figures.py

notebooks: compile
	$(BIN)/python docs/refresh_notebooks.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

# Compiling every module of every library would take longer than installing them, and the tests import few.
$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e ".[dev]"
	touch $@

# pip cannot resolve to the lowest versions.
$(UV):
	$(PYTHON) -m venv $(LOWEST)/uv
	$(LOWEST)/uv/bin/python -m pip install --quiet packaging uv
