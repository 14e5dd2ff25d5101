"""Reads a user's file, and tells what kind it is by what it holds."""

import re
from pathlib import Path

from circuitklik.errors import KlikError

_MB = 2**20
_LARGEST = 16 * _MB
_LARGEST_MIDI = 4 * _MB  # over twenty minutes of a jack's time
_MACBINARY_HEADER = 128
_DOCUMENTS = {
    "rich text (RTF)": rb"\s*\{\\rtf",
    "a word processor's document or an archive": rb"PK\x03\x04|\xd0\xcf\x11\xe0|rtfd",
    "a PDF": rb"%PDF-",
    "a web page (HTML)": rb"(?i)\s*(<(!doctype|!--|\?xml|html|head|meta|body|pre|div|p>)|mime-version:)",
}


def read_bytes(path: Path, largest: int = _LARGEST) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise KlikError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > largest:
        raise KlikError(f"{path} is over {largest // _MB} MB, more than klik reads: check the name.")
    return data


def read_midi_bytes(path: Path) -> bytes:
    """The bytes of a .syx or .mid file, without the MacBinary wrapper that old Mac archives have."""
    data = read_bytes(path, _LARGEST_MIDI)
    header, size = data[:_MACBINARY_HEADER], int.from_bytes(data[83:87])
    content = data[_MACBINARY_HEADER:]
    if 0 < size <= len(content) and header[0] == header[74] == header[82] == 0 and 0 < header[1] < 64:
        return content[:size]
    return data


def refuse_document(data: bytes, path: Path) -> None:
    """Raise if a program has saved text with its formatting."""
    start = data[:400].lstrip(b"\xef\xbb\xbf\xfe\xff").replace(b"\0", b"")  # in any Unicode encoding
    for kind, signature in _DOCUMENTS.items():
        if re.match(signature, start):
            raise KlikError(
                f"{path} is {kind}, not plain text: save its text as plain text "
                "(in TextEdit, Format > Make Plain Text; on Windows, use Notepad)."
            )
