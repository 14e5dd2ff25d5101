"""The parts of Python's own library that CircuitPython has."""

import re
import stat
import sys
from importlib import import_module
from random import Random
from types import SimpleNamespace
from typing import NamedTuple

from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.interpreter import Model
from circuitklik.sim.runtime.timeline import MS
from circuitklik.sim.runtime.tracebacks import format_traceback

VERSION = "10.2.1"
_MOST_RANDOM_BITS = 32
_COLLECTION_US = 4 * MS
_BORROWED = {
    "__future__": "annotations",
    "array": "array",
    "binascii": "a2b_base64 b2a_base64 crc32 hexlify unhexlify",
    "collections": "OrderedDict deque namedtuple",
    "errno": "EACCES EAGAIN EEXIST EINVAL EIO EISDIR ENODEV ENOENT ENOMEM EPERM ETIMEDOUT errorcode",
    "io": "BytesIO StringIO",
    "json": "dump dumps load loads",
    "math": """acos asin atan atan2 ceil copysign cos degrees e exp fabs floor fmod frexp isfinite isinf isnan
        ldexp log modf pi pow radians sin sqrt tan trunc""",
    "re": "compile match search sub",
    "struct": "calcsize pack pack_into unpack unpack_from",
}
_ULAB_NUMPY = """
    all any arange argmax argmin argsort around array asarray bitwise_and bitwise_or bitwise_xor ceil clip
    compress concatenate convolve cos diff dot e empty equal exp flip floor frombuffer full int16 int8 interp
    left_shift linspace log log10 log2 max maximum mean median min minimum ndarray nonzero not_equal ones pi
    polyfit polyval right_shift roll sin size sort sqrt std sum tan tanh uint16 uint8 vectorize where zeros
"""


class _Uname(NamedTuple):
    sysname: str
    nodename: str
    release: str
    version: str
    machine: str


def _borrow(module: str, names: str) -> Model:
    return lambda _chip: {name: getattr(import_module(module), name) for name in names.split()}


def _numpy(chip: Chip) -> dict[str, object]:
    return {**_borrow("numpy", _ULAB_NUMPY)(chip), "float": import_module("numpy").float32}


def _ulab(chip: Chip) -> dict[str, object]:
    return {"numpy": SimpleNamespace(**_numpy(chip))}


def _os(chip: Chip) -> dict[str, object]:
    files, kind = chip.board.files, chip.board.kind

    def file_status(path: str) -> tuple[int, ...]:
        mode, size = (stat.S_IFDIR, 0) if files.is_folder(path) else (stat.S_IFREG, len(files.read(path)))
        return (mode, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def getenv(key: str, default: str | None = None) -> str | None:
        """Sees nothing after the first table, nor in a file with a byte order mark."""
        text = files.read("settings.toml") if files.is_file("settings.toml") else b""
        if text.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
            return default
        top = re.split(r"(?m)^\s*\[", text.decode(errors="replace"))[0]
        found = re.search(rf'(?m)^\s*{re.escape(key)}\s*=\s*(?:"([^"\n]*)"|([^\s#]+))', top)
        return (found[2] or found[1]) if found else default

    return {
        "getcwd": lambda: "/",
        "getenv": getenv,
        "listdir": lambda path="/": files.names(path),
        "sep": "/",
        "stat": file_status,
        "uname": lambda: _Uname(kind.chip, kind.chip, VERSION, f"{VERSION} in the simulator", kind.machine),
        "urandom": Random(chip.timeline.now).randbytes,
    }


def _gc(chip: Chip) -> dict[str, object]:
    """The heap is not modelled: what is free stays the same, whatever the code makes."""
    board = chip.board
    return {
        "collect": lambda: chip.processor.stall(_COLLECTION_US),
        "disable": chip.poll,
        "enable": chip.poll,
        "mem_alloc": lambda: board.kind.heap - board.free_heap,
        "mem_free": lambda: board.free_heap,
    }


def _random(chip: Chip) -> dict[str, object]:
    seeded = Random(chip.timeline.now)

    def getrandbits(count: int, /) -> int:
        if not 0 <= count <= _MOST_RANDOM_BITS:
            raise ValueError
        return seeded.getrandbits(count)

    names = ("choice", "randint", "random", "randrange", "seed", "uniform")
    return {"getrandbits": getrandbits, **{name: getattr(seeded, name) for name in names}}


def _sys(chip: Chip) -> dict[str, object]:
    board = chip.board
    console = SimpleNamespace(write=board.print)
    return {
        "byteorder": "little",
        "exit": sys.exit,
        "implementation": SimpleNamespace(
            name="circuitpython", version=(10, 2, 1, ""), _machine=board.kind.machine
        ),
        "maxsize": 2**31 - 1,
        "modules": board.modules,
        "path": board.interpreter.path if board.interpreter else [],
        "platform": board.kind.platform,
        "stderr": console,
        "stdout": console,
        "version_info": (3, 4, 0),
    }


def _traceback(chip: Chip) -> dict[str, object]:
    def format_exception(
        error: BaseException, /, value: BaseException | None = None, *_: object
    ) -> list[str]:
        return [format_traceback(value or error)]

    def print_exception(error: BaseException, /, value: BaseException | None = None, *_: object) -> None:
        chip.board.print(format_traceback(value or error))

    return {"format_exception": format_exception, "print_exception": print_exception}


MODELS: dict[str, Model] = {
    **{module: _borrow(module, names) for module, names in _BORROWED.items()},
    "builtins": lambda chip: chip.board.interpreter.builtins if chip.board.interpreter else {},
    "gc": _gc,
    "micropython": lambda _chip: {"const": lambda value: value},
    "os": _os,
    "random": _random,
    "sys": _sys,
    "traceback": _traceback,
    "ulab": _ulab,
    "ulab.numpy": _numpy,
}
