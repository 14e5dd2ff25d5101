"""Runs a pipe's file."""

from binascii import crc32

from klik import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def source_of(path: str) -> bytes:
    """As UTF-8, however the editor saved it."""
    return _as_utf_8(_read(path))


def run(path: str) -> "dict[str, Any]":
    """The names that the file defines.

    Compiling stops MIDI for long. So `klik install` leaves a compiled copy of each pipe, named after the
    checksum of its source, which serves until the file is edited.
    """
    name = path.rpartition("/")[2][:-3].lower()
    copy = "klik.compiled.%s_%08x" % (name, _checksum(path))
    try:
        names: dict[str, Any] = __import__(copy, None, None, ("ID",)).__dict__
    except ImportError:
        names = {"__name__": name}
        exec(compile(source_of(path), path, "exec"), names)
    finally:
        memory.unload(copy)
    return names


def _checksum(path: str) -> int:
    """It reads in pieces, as a Pico's heap may have no gap for the whole file."""
    checksum = 0
    with open(path, "rb") as file:
        while piece := file.read(127):
            checksum = crc32(piece, checksum)
    return checksum


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _as_utf_8(source: bytes) -> bytes:
    if source[:2] in (b"\xff\xfe", b"\xfe\xff"):
        from klik.text.encodings import narrow

        source = narrow(source)
    return source[3:] if source.startswith(b"\xef\xbb\xbf") else source
