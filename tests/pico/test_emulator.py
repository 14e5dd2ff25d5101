import os
import subprocess
import sys

from picorig.pico import RIG


def test_the_emulators_own_checks_pass(uf2):
    environment = {**os.environ, "UF2": str(uf2), "PYTHON": sys.executable}
    result = subprocess.run(["node", RIG / "tests" / "pico.test.js"], env=environment, capture_output=True)
    assert result.returncode == 0, result.stdout.decode()
