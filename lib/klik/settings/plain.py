"""Reads the lines that nearly every file is made of, so that most boots need not compile `toml`.

It works on bytes, as CircuitPython searches its table of names for each `str` that is made.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.settings.toml import Entry


def entries(data: bytes) -> "Iterator[Entry]":
    """As `toml.entries`, which takes over at the first line that is not plain."""
    table = ""
    at = number = 0
    is_plain = b"\0" not in data[:4] and (b"\n" in data or b"\r" not in data)
    while is_plain and at < len(data):
        end = data.find(b"\n", at) % (len(data) + 1)
        if line := data[at:end].rstrip(b"\r").partition(b"#")[0].strip(b" \t"):
            name, _, text = line.partition(b" = ")
            if line[0] == 0x5B and line[-1] == 0x5D and (heading := _word(line[1:-1])):
                table = heading + "."
                yield heading, None, [number + 1]
            elif (key := _word(name)) and (value := _value(text)) is not None:
                yield table + key, value, [number + 1] * (len(value) + 1 if isinstance(value, list) else 1)
            else:
                break
        at = end + 1
        number += 1
    if at < len(data):
        from klik.settings import toml

        yield from toml.entries(data, at, number, table)


def _word(text: bytes) -> str:
    text = text.lower()
    return "" if text.strip(b"abcdefghijklmnopqrstuvwxyz0123456789_") else text.decode()


def _value(text: bytes) -> object:
    """None, unless it is a flag, a number in digits, or ASCII text in quotes, alone or in a list."""
    if text in (b"true", b"false"):
        return text == b"true"
    if text[:1].isdigit() and len(text) < 9 and text.replace(b".", b"", 1).isdigit():
        return float(text.decode()) if b"." in text else int(text.decode())
    if not text or b"\\" in text or max(text) > 0x7E:
        return None
    parts = text.split(b'"')
    items = [part.decode() for part in parts[1::2]]
    shape = b'""'.join(parts[::2]).replace(b" ", b"") if len(parts) % 2 else b""
    if shape == b"[" + b",".join([b'""'] * len(items)) + b"]":
        return items
    return items[0] if shape == b'""' else None
