"""Compiles the libraries with mpy-cross, so that the board has no source to parse.

The mpy-cross on PyPI is MicroPython's. Its files differ from CircuitPython's only in their first byte.
"""

import binascii
import codecs
import contextlib
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from circuitklik.board.shipped import FIRMWARE
from circuitklik.errors import KlikError
from circuitklik.install.linking import with_paths

# 10.2.1 has been run. The loader, opcodes and built-in name table are the same from 10.2.0 to 10.3.0-alpha.4.
CHECKED_VERSIONS = re.compile(r"10\.2\.\d+")
_LIBRARIES = "lib/"
_COMPILED_PIPES = FIRMWARE + "compiled/"
_PIPE = re.compile(r"pipes/([^_./][^./]*)\.py", re.IGNORECASE)
_CIRCUITPYTHON_HEADER, _MICROPYTHON_HEADER = b"C\x06", b"M\x06"
_CURE = "get the mpy-cross of your CircuitPython version from circuitpython.org"


class _RefusedError(KlikError):
    """The compiler ran, and did not take the source."""


def compiled(files: Mapping[str, bytes], compiler: Path | None, save_ram: bool) -> dict[str, bytes]:
    """A drive's files, by name, with an .mpy in place of each source under lib/. None is our own compiler.

    With `save_ram`, tracebacks call a file by its path on the drive, which CircuitPython has in RAM anyway.
    """
    result = {}
    for name, data in files.items():
        if name.startswith(_LIBRARIES) and name.endswith(".py"):
            target = name.removesuffix("py") + "mpy"
            shown = f"/{target}" if save_ram else name.removeprefix(_LIBRARIES)
            result[target] = with_paths(_compile(compiler, shown, data))
        else:
            result[name] = data
    return result


def compiled_pipes(
    files: Mapping[str, bytes], compiler: Path | None, rewritten: Mapping[str, str]
) -> dict[str, bytes]:
    """A copy of each pipe, named for its source's CRC. The board uses it until the source is edited.

    A pipe that does not compile gets none: the board then reads the source, and names the mistake.
    The copies of our own pipes are made from their `rewritten` sources.
    """
    copies = {}
    for name, source in files.items():
        if pipe := _PIPE.fullmatch(name):
            with contextlib.suppress(_RefusedError):
                text = rewritten[name].encode() if name in rewritten else source
                code = _compile(compiler, f"/{name}", text.removeprefix(codecs.BOM_UTF8))
                copies[f"{_COMPILED_PIPES}{pipe[1]}_{binascii.crc32(source):08x}.mpy"] = code
    return copies


def has_own_compiler() -> bool:
    """pip has none for some processors."""
    return find_spec("mpy_cross") is not None


def _compile(compiler: Path | None, name: str, data: bytes) -> bytes:
    if compiler is None:
        return _run_own_compiler(name, data)
    compiler = compiler if compiler.is_file() else Path(shutil.which(compiler) or compiler)
    return _run(compiler, _CIRCUITPYTHON_HEADER, _CURE, name, data)


@cache
def _run_own_compiler(name: str, data: bytes) -> bytes:
    import mpy_cross

    mpy_cross.fix_perms()
    return _run(Path(mpy_cross.mpy_cross), _MICROPYTHON_HEADER, "use --as-written", name, data)


def _run(compiler: Path, header: bytes, cure: str, name: str, data: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "source.py"), Path(folder, "output.mpy")
        source.write_bytes(data)
        command: list[str | Path] = [compiler.absolute(), "-s", name, "-o", output, source]
        try:
            run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        except OSError as error:
            problem = f"Cannot run {compiler}: {error.strerror}"
            raise KlikError(f"{problem}; make it executable, or {cure}.") from error
        if run.returncode or not output.is_file():
            reason = (run.stderr.strip().splitlines() or ["it wrote nothing"])[-1]
            raise _RefusedError(f"{compiler} did not compile {name}: {reason}; {cure}.")
        code = output.read_bytes()
    if not code.startswith(header):
        raise KlikError(
            f"{compiler} is not for CircuitPython 10 (the one from pip is MicroPython's): {cure}."
        )
    return _CIRCUITPYTHON_HEADER + code.removeprefix(header)
