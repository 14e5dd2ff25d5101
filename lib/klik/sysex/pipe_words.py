"""Functions 60 10 and 60 11: a pipe whose values four bytes cannot hold, as words in short commands."""

from micropython import const

from klik.sysex.protocol import EXTRAS, LENGTH, PIPE_IN_WORDS, WORDS_PART, Refusal, need

_PART = const(48)  # bytes of words in one command
_MOST_PARTS = const(127)
_HIGH = const(0x7F)  # before a byte of UTF-8 that has lost its top bit


def commands(slot: int, index: int, number: int, words: str, bypassed: bool) -> list[list[int]]:
    """Those that insert the pipe with the ID `number`."""
    data = words.encode()
    if len(data) > len(words):
        data = b"".join([bytes((_HIGH, byte & 0x7F) if byte > 0x7F else (byte,)) for byte in data])
    count = len(data) // _PART
    parts = [[EXTRAS, WORDS_PART, at] + list(data[at * _PART : (at + 1) * _PART]) for at in range(count)]
    last = [EXTRAS, PIPE_IN_WORDS, slot, index, number, int(bypassed), count]
    return parts + [last + list(data[count * _PART :])]


def joined(parts: list[bytes], body: bytes) -> bytes:
    """Keep a part in the sender's `parts`, or put them into the command that ends them. Raises Refusal."""
    is_part = body[4] == WORDS_PART
    start = 6 if is_part else 10
    need(start <= len(body) <= start + _PART, LENGTH)
    if not body[start - 1]:
        parts.clear()
    need(body[start - 1] == len(parts) <= _MOST_PARTS - is_part)
    parts.append(body[start:])
    if not is_part:
        body = body[:start] + b"".join(parts)
        parts.clear()
    return body


def words_in(data: bytes) -> str:
    """Raises Refusal."""
    first, *others = data.split(bytes((_HIGH,)))
    need(all(others))
    try:
        return str(first + b"".join([bytes((each[0] | 0x80,)) + each[1:] for each in others]), "utf-8")
    except UnicodeError:
        raise Refusal
