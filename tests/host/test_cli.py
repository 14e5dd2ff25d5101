import subprocess
import sys

import pytest

# Presses Ctrl-C as the module in argv[1] is imported, in the place that argv[2] names.
PRESS_CTRL_C = """
import signal, sys, weakref
module, place = sys.argv[1:]

class Keyboard:
    def find_spec(self, name, *_):
        if name != module:
            return
        if place == "a callback":
            weakref.finalize(Keyboard(), signal.raise_signal, signal.SIGINT)
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if place == "a library that wraps it":
                raise ImportError("could not load") from None
            raise

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Keyboard())
sys.argv = ["klik", "pipes"]
from circuitklik.cli import main
main()
"""


@pytest.mark.parametrize("module", ["typer", "circuitklik.commands.sim", "numpy"])
@pytest.mark.parametrize("place", ["the import", "a library that wraps it", "a callback"])
def test_ctrl_c_while_importing_prints_nothing(module, place):
    done = subprocess.run([sys.executable, "-c", PRESS_CTRL_C, module, place], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")
