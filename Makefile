# Each target sets up all that it needs. ARGS goes to its command:
#   make sim ARGS="--lat 52 --lon 5"     make flash ARGS="--board pico --lat 33.43 --lon -112"
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
NODE = $(VENV)/node
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Takes a port, and the drivers that belong to the other one.
check_drivers = MYPYPATH=firmware:$(VENV)/stubs/$(1) $(BIN)/mypy --platform $(1) \
  --config-file tools/mypy_boards.ini --custom-typeshed-dir $(VENV)/stubs/$(1) \
  --cache-dir .mypy_cache/$(1) --exclude '$(2)' firmware/sunaxis/drivers firmware/*.py

# The tests' matrices are small, and spare threads would only spin.
quick test accept: export OPENBLAS_NUM_THREADS = 1

.PHONY: sim demo flash image quick test lint accept bench toolchain peers clean
.NOTPARALLEL:

sim: $(VENV)/installed
	$(BIN)/sunaxis sim examples/crooked.toml --days 2 $(ARGS)

demo: $(VENV)/installed
	$(BIN)/sunaxis serve examples/demo.toml --bench --new-password --open $(ARGS)

flash: $(VENV)/installed
	$(BIN)/sunaxis flash $(ARGS)

# MicroPython for a Pico, with the firmware frozen in: out/sunaxis-pico.uf2.
image: $(VENV)/installed
	@$(BIN)/python -m sunaxis_tools.toolchain image

quick: lint
	$(BIN)/python -m pytest -n auto --dist loadfile -q -m "not accept and not slow" $(ARGS)

# A file stays on one worker, as its tests share an emulated board that is slow to start.
# Sorted by their number of tests, the slowest files would come last and leave a worker idle.
test: lint toolchain peers
	$(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/installed-test $(VENV)/stubs/rp2 $(VENV)/stubs/esp32 $(NODE)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(call check_drivers,rp2,esp32_|rmt_|pcnt_)
	$(call check_drivers,esp32,rp2_|pio_)
	$(NODE)/node_modules/.bin/biome ci

# The long campaigns. Each prints its figures.
accept: toolchain peers $(NODE)/installed
	@$(BIN)/python -m sunaxis_tools.toolchain newest || \
	  echo "Going on: the tests on the newest MicroPython are skipped, unless one is there already."
	@$(BIN)/python -m sunaxis_tools.toolchain home-assistant || \
	  echo "Going on: the test with Home Assistant is skipped."
	$(BIN)/python -m pytest -n auto --dist worksteal -m accept -rPs $(ARGS)

bench: toolchain
	$(BIN)/python -m sunaxis_tools.benchmark $(ARGS)

toolchain: $(VENV)/installed-test
	@$(BIN)/python -m sunaxis_tools.toolchain || { test "$(CI)" != true && \
	  echo "Going on: what needs these is left out, and listed as skipped."; }

# The broker and the browser that the network's tests start.
peers:
	@sh tools/install_debian.sh mosquitto chromium || { test "$(CI)" != true && \
	  echo "Going on: what needs these is skipped, unless they are on the PATH."; }

clean:
	rm -rf $(VENV) out .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(VENV)/made:
	sh tools/make_venv.sh $(PYTHON) $(VENV)
	@touch $@

$(VENV)/installed: pyproject.toml $(VENV)/made
	$(PIP) --editable .
	@touch $@

$(VENV)/installed-test: pyproject.toml $(VENV)/made
	$(PIP) --editable ".[test]"
	@touch $@ $(VENV)/installed

# The page's linter, and its check of accessibility.
$(NODE)/installed: Makefile $(VENV)/made
	@command -v npm >/dev/null || sh tools/install_debian.sh npm
	npm install --silent --prefix $(NODE) --no-package-lock --ignore-scripts \
	  @biomejs/biome@2.6.11 axe-core@4.14.1
	@touch $@

# The two ports' stubs describe the same modules, so each gets a folder of its own.
$(VENV)/stubs/%: $(VENV)/made
	@rm -rf $@ $@.new
	$(PIP) --target $@.new "micropython-$*-stubs==1.25.*"
	@mv $@.new $@
