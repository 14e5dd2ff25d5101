"""A file's bytes as lines, and back, with nothing lost on the way."""

import re
from typing import NamedTuple, Self

_BOM = "\ufeff"
_WIDE = (  # told apart as the firmware does: by a BOM, or by the zeros of a first ASCII letter
    (rb"\0\0", "utf-32-be"),
    (rb"(\xff\xfe|.\0)\0\0", "utf-32-le"),
    (rb"\xfe\xff|\0", "utf-16-be"),
    (rb"\xff\xfe|.\0", "utf-16-le"),
)


class Encoding(NamedTuple):
    """A code page counts as UTF-8 with stray bytes, which are carried along as they are."""

    codec: str
    bom: str
    newline: str
    stump: bytes  # of a last character that was cut short

    @classmethod
    def of(cls, data: bytes) -> Self:
        codec = next((codec for start, codec in _WIDE if re.match(start, data, re.DOTALL)), "utf-8")
        stump = data[len(data) - len(data) % len("a".encode(codec)) :]
        try:
            text = data.removesuffix(stump).decode(codec, _errors(codec))
        except UnicodeError:
            codec, stump = "utf-8", b""
            text = data.decode(codec, _errors(codec))
        newline = re.search(r"\r?\n", text) or re.search(r"\r", text)
        return cls(codec, _BOM * text.startswith(_BOM), newline[0] if newline else "\n", stump)

    def lines(self, data: bytes) -> list[str]:
        """Each with its line end, and numbered as the firmware numbers them."""
        text = data.removesuffix(self.stump).decode(self.codec, _errors(self.codec)).removeprefix(self.bom)
        end = self.newline[-1]
        return re.findall(f"[^{end}]*{end}|[^{end}]+", text)

    def data(self, lines: list[str]) -> bytes:
        """A line that has no end gets the file's usual one, unless it is the last."""
        ended = [line if line.endswith(self.newline[-1]) else line + self.newline for line in lines[:-1]]
        return "".join([self.bom, *ended, *lines[-1:]]).encode(self.codec, _errors(self.codec)) + self.stump


def legible(text: str) -> str:
    """Stray bytes as the letters that they are on Windows, and half characters as question marks."""
    text = re.sub("[\udc80-\udcff]", lambda stray: _letter(ord(stray[0]) & 0xFF), text)
    return text.encode(errors="replace").decode()


def _letter(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "replace")


def _errors(codec: str) -> str:
    return "surrogateescape" if codec == "utf-8" else "surrogatepass"
