PYTHON ?= python3
BIN := .venv/bin
STUBS := .venv/rp2-stubs

.PHONY: setup demo console test installs planted mutate fuzz lint clean

setup: .venv/ready

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[test]'
	@touch $@

.venv/lint-ready: .venv/ready
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[lint]'
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --upgrade --target $(STUBS) micropython-rp2-stubs
	@touch $@

demo: setup
	$(BIN)/trainorder demo

console: setup
	$(BIN)/trainorder console

# The tests start many Python processes, and with no cached bytecode each would compile the whole product.
test: setup
	env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest --numprocesses auto --dist worksteal

installs: setup
	$(BIN)/python tests/installs.py

planted: setup
	$(BIN)/python tests/verify/explore_bugs.py
	$(BIN)/python tests/planted.py

mutate: setup
	cd tests && ../$(BIN)/python -m mutation $(MODULES)

fuzz: setup
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[fuzz]'
	$(BIN)/python tests/fuzz.py

lint: .venv/lint-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports

clean:
	rm -rf .venv dist .*_cache .hypothesis
