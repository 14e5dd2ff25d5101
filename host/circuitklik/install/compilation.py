"""Compiles the libraries with mpy-cross, so that the board has no source to parse.

The mpy-cross on PyPI is MicroPython's. Its files differ from CircuitPython's only in their first byte.
"""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import mpy_cross

from circuitklik.errors import KlikError

# 10.2.1 has been run. The loader, opcodes and built-in name table are the same from 10.2.0 to 10.3.0-alpha.4.
CHECKED_VERSIONS = re.compile(r"10\.2\.\d+")
_LIBRARIES = "lib/"
_CIRCUITPYTHON_HEADER, _MICROPYTHON_HEADER = b"C\x06", b"M\x06"
_CURE = "get the mpy-cross of your CircuitPython version from circuitpython.org"


def compiled(files: Mapping[str, bytes], compiler: Path | None, save_ram: bool) -> dict[str, bytes]:
    """A drive's files, by name, with an .mpy in place of each source under lib/. None is our own compiler.

    With `save_ram`, tracebacks call a file by its path on the drive, which CircuitPython has in RAM anyway.
    """
    if compiler is None:
        mpy_cross.fix_perms()
        compiler, header, cure = Path(mpy_cross.mpy_cross), _MICROPYTHON_HEADER, "use --as-written"
    else:
        compiler = compiler if compiler.is_file() else Path(shutil.which(compiler) or compiler)
        header, cure = _CIRCUITPYTHON_HEADER, _CURE
    result = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            if name.startswith(_LIBRARIES) and name.endswith(".py"):
                target = name.removesuffix("py") + "mpy"
                shown = f"/{target}" if save_ram else name.removeprefix(_LIBRARIES)
                code = _compile(compiler, Path(folder), shown, data, cure)
                if not code.startswith(header):
                    raise KlikError(
                        f"{compiler} is not for CircuitPython 10 (the one from pip is MicroPython's): {cure}."
                    )
                result[target] = _CIRCUITPYTHON_HEADER + code.removeprefix(header)
            else:
                result[name] = data
    return result


def _compile(compiler: Path, folder: Path, name: str, data: bytes, cure: str) -> bytes:
    source, output = folder / "source.py", folder / "output.mpy"
    source.write_bytes(data)
    output.unlink(missing_ok=True)
    command: list[str | Path] = [compiler.absolute(), "-s", name, "-o", output, source]
    try:
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        raise KlikError(f"Cannot run {compiler}: {error.strerror}; make it executable, or {cure}.") from error
    if run.returncode or not output.is_file():
        reason = (run.stderr.strip().splitlines() or ["it wrote nothing"])[-1]
        raise KlikError(f"{compiler} did not compile {name}: {reason}; {cure}.")
    return output.read_bytes()
