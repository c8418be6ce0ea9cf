PYTHON ?= python3
VENV ?= .venv
PINS ?= --constraint constraints.txt
EXTRA ?= dev
BIN = $(VENV)/bin
# Without its bytecode, every process would compile JAX's source again.
unexport PYTHONDONTWRITEBYTECODE
# A file's tests share compiled programs, so each file stays with one worker.
PYTEST = $(BIN)/python -m pytest -n 2 --dist loadfile --durations 10

# The notebooks and the tutorial compile as plainly as the tests do.
PLAINLY = XLA_FLAGS="$$(xargs < tests/xla_flags.txt)" XDG_CACHE_HOME="$(CURDIR)/.jax_cache"
# Between them these pass through every solver, stage and reader that leans on JAX's own interface.
NEWEST = tests/numerics tests/solvers/test_raos.py tests/cli/test_cli.py tests/test_replacing.py \
	tests/optimiser/test_optimiser.py tests/study/test_predict.py tests/study/test_stored_0_1.py

.PHONY: demo docs test test-slow test-long lint notebooks test-newest test-wheel

demo: $(VENV)/.installed
	test -f demo/study.toml || $(BIN)/diffsea init demo
	$(BIN)/diffsea evaluate demo/study.toml
	$(BIN)/diffsea optimise demo/study.toml --out demo/better

test: $(VENV)/.developing
	$(PYTEST) -m "not slow and not long" $(ONLY)

test-slow: $(VENV)/.developing
	$(PYTEST) -m "slow and not long"

test-long: $(VENV)/.developing
	$(PYTEST) -m long

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.developing
	$(BIN)/python tools/reference.py
	PATH="$(abspath $(BIN)):$$PATH" mkdocs build --quiet

notebooks: $(VENV)/.developing
	ls -r notebooks/$(or $(NOTEBOOKS),*)_*.ipynb | $(PLAINLY) PATH="$(abspath $(BIN)):$$PATH" xargs -P 2 -n 1 jupyter execute

# A short run on the newest Python at hand, with the newest of everything that it can install.
test-newest:
	rm -rf .venv-newest
	$(MAKE) test VENV=.venv-newest PINS= EXTRA=test ONLY="$(NEWEST)" PYTHON="$$($(PYTHON) .ci/newest_python.py)"

test-wheel: $(VENV)/.developing
	$(PLAINLY) bash .ci/wheel $(BIN)/python

# Some systems ship Python without ensurepip; their pip can still fill an environment.
$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "diffsea needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV) || ($(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install pip)
	touch $@

$(VENV)/.installed: $(VENV)/.created pyproject.toml constraints.txt
	$(BIN)/python -m pip install --quiet $(PINS) --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.created pyproject.toml constraints.txt
	$(BIN)/python -m pip install --quiet --no-compile $(PINS) --editable '.[$(EXTRA)]'
	$(BIN)/python -c 'import jax, sys; print("Python", sys.version.split()[0], "with JAX", jax.__version__)'
	touch $@
