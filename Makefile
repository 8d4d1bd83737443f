USABLE := -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))'
PYTHON ?= $(shell for name in python3.11 python3.12 python3.13 python3; do $$name $(USABLE) 2>/dev/null && break; done; echo $$name)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# A worker for each core. FLAGS=-n0 runs the tests in one process.
PYTEST := -m pytest --numprocesses logical --maxprocesses 6 --dist worksteal

.PHONY: run test test-fast test-lowest lint bench pictures chromium

run: .venv/run-ready
	$(BIN)/skycore serve $(FLAGS)

test: .venv/test-ready
	$(MAKE) --jobs 2 lint chromium
	$(BIN)/python $(PYTEST) $(FLAGS)

# It ends by listing its longest tests, which are the next to be marked as slow.
test-fast: .venv/test-ready
	$(BIN)/python $(PYTEST) -m 'not slow' --durations 10 --durations-min 3 $(FLAGS)

# The same tests, with each dependency at the lower bound that pyproject.toml states.
test-lowest: chromium
	$(BIN)/python -m venv --clear .venv-lowest
	$(BIN)/python tests/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable '.[test]'
	.venv-lowest/bin/python $(PYTEST) $(FLAGS)

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: chromium
	$(BIN)/python -m benchmarks $(FLAGS)

pictures: chromium
	$(BIN)/python -m docs.pictures $(FLAGS)

# The Chromium on the PATH, else Debian's if we may install it, else Playwright's. The proxy test skips without nginx.
# The tests prefer its headless shell, where there is one, which opens a page in half the time.
chromium: .venv/test-ready
	@has() { command -v "$$1" >/dev/null; }; wanted=; \
	has chromium || has chromium-browser || has google-chrome || wanted=chromium; \
	has nginx || wanted="$$wanted nginx-light"; \
	has chromium-headless-shell || wanted="$$wanted chromium-headless-shell"; \
	if [ -n "$$wanted" ] && has apt-get && [ "$$(id -u)" = 0 ] && apt-get update -qq; then \
		offered=$$(for name in $$wanted; do apt-cache show $$name 2>/dev/null | grep -q . && echo $$name; done); \
		DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $$offered >/dev/null; \
	fi; \
	has chromium || has chromium-browser || has google-chrome || $(BIN)/playwright install chromium

$(BIN)/python:
	@test "$(OS)" != Windows_NT || { echo "skycore cannot run on Windows, as healpy has no build for it; use WSL." >&2; exit 1; }
	@$(PYTHON) $(USABLE) 2>/dev/null || { echo "skycore's pinned packages need Python 3.11, 3.12 or 3.13; install one, or name it as in make run PYTHON=python3.12." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/test-ready: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test]'
	touch $@ .venv/run-ready
