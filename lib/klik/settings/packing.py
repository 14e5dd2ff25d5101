"""Settings' values as bytes, for the flash. Each starts with a byte that gives its type."""

from binascii import crc32

from micropython import const

from klik.settings import schema
from klik.settings.model import ABSENT, AS_IT_APPLIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.settings.model import Settings

# 00-1F are the numbers 0 to 31.
_FALSE = const(0x20)
_TRUE = const(0x21)
_NUMBER = const(0x22)  # two bytes, high first
_SET = const(0x23)  # a rising tuple of numbers below 40, as five bytes of bits
_TUPLE = const(0x24)  # a count, then the items
_BYTES = const(0x25)  # a length, then the bytes
_TEXT = const(0x26)  # a length, then UTF-8
_LONG_TEXT = const(0x27)  # a length in two bytes, then UTF-8; only in format 2

_LONGEST_TEXT = const(80)  # letters, in format 1


def pack(value: "Any") -> bytes:
    if isinstance(value, bool):
        return bytes((_FALSE + value,))
    if isinstance(value, int):
        return bytes((value,) if value < _FALSE else (_NUMBER, value >> 8, value & 0xFF))
    if not isinstance(value, tuple):
        data = value if isinstance(value, bytes) else value.encode()
        if needs_format_2(value):
            return bytes((_LONG_TEXT,)) + len(data).to_bytes(2, "big") + data
        return bytes((_BYTES if data is value else _TEXT, min(len(data), 255))) + data[:255]
    if len(value) > 3 and list(value) == [item for item in range(40) if item in value]:
        return bytes((_SET,)) + sum(1 << item for item in value).to_bytes(5, "big")
    return bytes((_TUPLE, len(value))) + b"".join([pack(item) for item in value])


def needs_format_2(value: "Any") -> bool:
    """Whether it holds a longer text than a release that knows only format 1 would keep."""
    if isinstance(value, tuple):
        return any(needs_format_2(item) for item in value)
    return isinstance(value, str) and len(value) > _LONGEST_TEXT


def unpack(data: bytes, at: int = 0, depth: int = 0) -> "tuple[Any, int]":
    """The value that starts at `at`, and where it ends. Raises ValueError or IndexError on nonsense."""
    kind = data[at]
    at += 1
    if kind <= _TRUE:
        return kind if kind < _FALSE else kind == _TRUE, at
    if kind == _NUMBER:
        return data[at] << 8 | data[at + 1], at + 2
    if kind == _SET:
        return tuple(item for item in range(40) if data[at + 4 - (item >> 3)] >> (item & 7) & 1), at + 5
    count = data[at]
    at += 1
    if kind == _TUPLE and depth < 2:
        items = []
        for _ in range(count):
            item, at = unpack(data, at, depth + 1)
            items.append(item)
        return tuple(items), at
    if kind == _LONG_TEXT:
        count, at = count << 8 | data[at], at + 1
    elif kind not in (_BYTES, _TEXT):
        raise ValueError
    part = data[at : at + count]
    return part if kind == _BYTES else str(part, "utf-8"), at + count


def mark_of(value: "Any") -> int:
    """A checksum by which to notice that a key of the file was edited; never ABSENT or UNREADABLE."""
    return crc32(pack(value)) % 0xFFFE + 1


def mark_in_file(settings: "Settings", key: str) -> int:
    mark = settings.marks.get(schema.address_of(key), ABSENT)
    return mark_of(settings.in_file(key)) if mark == AS_IT_APPLIES else mark
