"""The `micropython` command, which is nearer to CircuitPython than the simulator's CPython is."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

from circuitklik.board.shipped import root

MICROPYTHON = shutil.which("micropython", path=sysconfig.get_path("scripts")) or shutil.which("micropython")
needs_micropython = pytest.mark.skipif(not MICROPYTHON, reason="needs the micropython command (Linux only)")


def on_both(script, given):
    """The lines that a script prints under CPython, and under MicroPython, with this text on its stdin."""
    script = "import sys\nsys.path[0] = 'lib'\n" + script
    printed = []
    for command in sys.executable, MICROPYTHON:
        result = subprocess.run(
            [command, "-c", script], input=given, capture_output=True, text=True, cwd=root(), timeout=60
        )
        assert result.returncode == 0, result.stdout[-1000:] + result.stderr
        printed.append(result.stdout.splitlines())
    return tuple(printed)
