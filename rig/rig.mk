# The emulated boards' targets. docs/performance.md describes them.
.PHONY: bench test-pico stdio lint-rig pico-tools

ifeq ($(UF2),)
stdio:
	@echo "$@ runs the real CircuitPython: run make -s stdio UF2=path/to/it.uf2" >&2; exit 1

bench test-pico:
	@echo "Skipped: $@ runs the real CircuitPython. Get its UF2 from"
	@echo "https://circuitpython.org/board/raspberry_pi_pico2 (or raspberry_pi_pico) and run: make $@ UF2=path/to/it.uf2"
else
# A shell leaves the ~ of UF2=~/it.uf2 alone, and `wildcard` expands it.
UF2_FILE := $(or $(wildcard $(UF2)),$(UF2))

# `set -f` leaves the * of a load's name to the benchmark.
bench: pico-tools .venv/pico-ready rig/node_modules/ready
	set -f; PYTHONPATH=rig:benchmarks $(BIN)/python -P -m picobench "$(UF2_FILE)" $(ARGS)

test-pico: pico-tools .venv/pico-ready rig/node_modules/ready
	KLIK_TEST_UF2="$(UF2_FILE)" $(BIN)/pytest tests/pico $(ARGS)

# Standard output carries the answers alone, so whatever is installed first speaks on standard error.
stdio:
	@$(MAKE) --no-print-directory pico-tools .venv/pico-ready rig/node_modules/ready >&2 </dev/null
	@$(BIN)/python rig/stdio.py "$(UF2_FILE)" $(ARGS)
endif

lint: lint-rig
lint-rig: rig/node_modules/ready
	cd rig && npm run --silent lint

pico-tools:
	@test -f "$(UF2_FILE)" || { echo "There is no file $(UF2): set UF2 to the path of CircuitPython's UF2." >&2; exit 1; }
	@rig/check-tools node mcopy mkfs.fat

.venv/pico-ready: .venv/ready
	$(BIN)/pip install --quiet --editable ".[pico]"
	touch $@

rig/node_modules/ready: rig/package.json
	@rig/check-tools npm
	cd rig && npm install
	touch $@
