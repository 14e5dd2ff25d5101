"""Compiles the libraries with CircuitPython's mpy-cross, so that the board has no source to parse."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from circuitklik.errors import KlikError
from circuitklik.install.compaction import compacted

_LIBRARIES = "lib/"
_CIRCUITPYTHON_10 = b"C\x06"  # how its .mpy files begin
_CURE = "get the mpy-cross of your CircuitPython version from circuitpython.org"


def compiled(compiler: Path, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """A drive's files, by name, with an .mpy in place of each source under lib/."""
    if not compiler.is_file():
        compiler = Path(shutil.which(compiler) or compiler)
    result = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, data in compacted(files).items():
            if name.startswith(_LIBRARIES) and name.endswith(".py"):
                result[name.removesuffix("py") + "mpy"] = _compile(compiler, Path(folder), name, data)
            else:
                result[name] = data
    return result


def _compile(compiler: Path, folder: Path, name: str, data: bytes) -> bytes:
    source, output = folder / "source.py", folder / "output.mpy"
    source.write_bytes(data)
    output.unlink(missing_ok=True)
    command: list[str | Path] = [
        compiler.absolute(),
        "-s",
        name.removeprefix(_LIBRARIES),
        "-o",
        output,
        source,
    ]
    try:
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        raise KlikError(
            f"Cannot run {compiler}: {error.strerror}; {_CURE}, and make it executable."
        ) from error
    if run.returncode or not output.is_file():
        reason = (run.stderr.strip().splitlines() or ["it wrote nothing"])[-1]
        raise KlikError(f"{compiler} did not compile {name}: {reason}; {_CURE}.")
    if not output.read_bytes().startswith(_CIRCUITPYTHON_10):
        raise KlikError(
            f"{compiler} is not for CircuitPython 10 (the one from pip is MicroPython's): {_CURE}."
        )
    return output.read_bytes()
