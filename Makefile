PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# A third process keeps two cores busy while tests wait for Ray.
IN_PARALLEL ?= --numprocesses 3 --dist loadgroup

.PHONY: setup demo compiled test quick lint soak bench lowest deploy-check

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11+ is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/srd-batch run scenarios/closed-roads.yaml --out out/closed-roads --update
	$(BIN)/srd-batch show out/closed-roads
	$(BIN)/srd-batch report out/closed-roads
	$(BIN)/srd-batch run scenarios/city-trips.yaml --out out/city-trips --update
	$(BIN)/srd-batch show out/city-trips
	$(BIN)/srd-batch report out/city-trips

# As an installed package is. Under PYTHONDONTWRITEBYTECODE, every process would compile it anew.
compiled: setup
	$(BIN)/python -m compileall -q srd_batch workers

test: compiled
	$(BIN)/python -m pytest $(IN_PARALLEL)

# No servers, browser, commands or generated examples, and only the first few cases of each test.
quick: compiled
	$(BIN)/python -m pytest -m quick --numprocesses 2 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Thousands of seeded searches, each checked. Choose with: make soak SOAK="--cities 200 --tiny 0 --closures 0"
soak: setup
	$(BIN)/python -m tests.soak $(SOAK)

# Choose with: make bench ONLY="whole_run start_up"
bench: compiled .venv-cpsat/.ready .venv-salib/.ready
	$(BIN)/python -m tests.benchmarks $(ONLY)

# OR-Tools brings a HiGHS and a protobuf of its own, so it lives apart.
.venv-cpsat/.ready:
	$(PYTHON) -m venv .venv-cpsat
	.venv-cpsat/bin/python -m pip install --quiet ortools==9.15.6755
	touch $@

# SALib drives our `solve`, and brings pandas and Matplotlib of its own.
.venv-salib/.ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-salib
	.venv-salib/bin/python -m pip install --quiet --constraint constraints.txt --editable . SALib==1.6.0
	touch $@

# The image, systemd, Slurm and Ceph, for real. Needs root. Choose with: make deploy-check ONLY=ceph
deploy-check: setup
	$(BIN)/python -m tests.deployed.fetch $(ONLY)
	$(BIN)/python -m tests.deployed $(ONLY)

# The whole suite on the lowest version of each dependency that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) -m tests.lowest > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable '.[dev]'
	$(ISOLATED) .venv-lowest/bin/python -m pytest $(IN_PARALLEL) $(TESTS)
