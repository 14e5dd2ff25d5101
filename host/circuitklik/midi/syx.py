"""Reads .syx files: sysex messages one after another, as raw bytes or as hex text."""

import codecs
import re
from pathlib import Path

from circuitklik.errors import KlikError

_LARGEST = 16 * 2**20
_MESSAGE = re.compile(rb"\xf0[\x00-\x7f]*\xf7")
_REALTIME = bytes(range(0xF8, 0x100))
_HEX = re.compile(r"(?:0x|\$)?((?:[0-9a-f]{2})+)h?", re.IGNORECASE)
_COMMENT = re.compile(r"#|;|//")


def read_syx(path: Path) -> list[bytes]:
    """The file's messages, each from F0 to F7. A file that holds anything else is refused whole."""
    return parse_syx(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise KlikError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > _LARGEST:
        raise KlikError(f"{path} is over {_LARGEST >> 20} MB, which no MIDI file is: check the name.")
    return data


def parse_syx(data: bytes, path: Path) -> list[bytes]:
    """Clock and active sensing, which a recorder may have caught too, are left out."""
    if (text := _as_text(data)) is not None:
        data = _from_hex(text, path)
    data = data.translate(None, _REALTIME)
    messages: list[bytes] = []
    at = 0
    while found := _MESSAGE.match(data, at):
        messages.append(found[0])
        at = found.end()
    if at < len(data):
        fault = "is cut short, with no F7" if data[at] == 0xF0 else f"starts with {data[at]:02X}, not F0"
        raise KlikError(f"{path}: message {len(messages) + 1} {fault}; a .syx file holds only whole sysex.")
    if not messages:
        raise KlikError(f"{path} holds no sysex.")
    return messages


def _as_text(data: bytes) -> str | None:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and b"\xf7" not in data
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        return None


def _from_hex(text: str, path: Path) -> bytes:
    data = bytearray()
    for number, line in enumerate(text.splitlines(), 1):
        for word in _COMMENT.split(line)[0].replace(",", " ").split():
            if not (found := _HEX.fullmatch(word)):
                raise KlikError(f"{path} line {number}: {word[:20]!r} is not hex, such as F0 7E 7F 06 01 F7.")
            data += bytes.fromhex(found[1])
    return bytes(data)
