"""Cuts a TOML file into words, strings and marks, a line at a time."""

from klik.text.mistake import Mistake

END = "end"
WORD = "word"
STRING = "string"

_SPACE = " \t\xa0\ufeff\u200b\u202f\u3000\x1a"
_MARKS = "[]{}=,"
_DOUBLE = '"\u201c\u201d\u201e\u00ab\u00bb'  # word processors curl them
_SINGLE = "'\u2018\u2019\u201a"
_ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "\\": "\\"}


class Tokens:
    """`kind` is END, WORD, STRING or a mark; `text` is its text."""

    def __init__(self, data: bytes) -> None:
        if b"\0" in data[:4] or data[:2] in (b"\xff\xfe", b"\xfe\xff"):
            from klik.text.encodings import narrow

            data = narrow(data)
        self._data = data
        self._newline = b"\n" if b"\n" in data else b"\r"
        self._at = 0
        self._whole = self._rest = ""
        self._held = False
        self.line = 0
        self.kind = END
        self.text = ""
        self.in_list = False

    def next_line(self) -> bool:
        """Go to the first token of the next line that has one."""
        while self._held or self._read_line():
            self._held = False
            self._rest = self._whole
            self.advance()
            if self.kind != END:
                return True
        self.kind = END
        return False

    def hold_line(self) -> None:
        """Have `next_line` give this line again."""
        self._held = self.kind != END

    def starts_entry(self) -> bool:
        """Whether this line is a heading or a key's, rather than more of a list."""
        return self.kind == "[" or (self.kind == WORD and _past_space(self._rest).startswith("="))

    def skip_entry(self) -> None:
        """After a mistake: leave this line, and those that its list runs over."""
        if self.in_list:
            self.in_list = False
            while self.next_line() and not self.starts_entry():
                pass
            self.hold_line()

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str, cure: str) -> None:
        if not self.take(kind):
            raise Mistake(self.text if self.kind == "?" else cure)

    def advance(self) -> None:
        rest = _past_space(self._rest)
        first = rest[:1]
        length = 1
        if not first or first == "#":
            self.kind, length = END, len(rest)
        elif first in _MARKS:
            self.kind = first
        elif first in _DOUBLE or first in _SINGLE:
            try:
                self.kind, self.text = STRING, self._string(rest)
            except Mistake as mistake:  # raised by whoever looks at this token
                self.kind, self.text, self._rest = "?", str(mistake), ""
            return
        else:
            self.kind, length = WORD, 0
            for letter in rest:
                if letter in _SPACE or letter in _MARKS or letter in "#\"'":
                    break
                length += 1
        self.text, self._rest = rest[:length], rest[length:]

    def _read_line(self) -> bool:
        data = self._data
        if self._at > len(data):
            return False
        end = data.find(self._newline, self._at) % (len(data) + 1)
        raw = data[self._at : end].rstrip(b"\r")
        self._at = end + 1
        self.line += 1
        try:
            self._whole = str(raw, "utf-8")
        except UnicodeError:
            from klik.text.encodings import from_code_page

            self._whole = from_code_page(raw)
        return True

    def _string(self, rest: str) -> str:
        opener = rest[0]
        escapes = opener in _DOUBLE
        triple = rest.startswith(opener * 3)
        closers = opener
        if not triple and (opener > "\x7f" or opener not in rest[1:]):
            closers = _DOUBLE if escapes else _SINGLE
        rest = rest[3 if triple else 1 :]
        text = ""
        joined = not rest  # no line break is due: it follows the opener or a backslash
        while True:
            at = min(rest.find(mark) % (len(rest) + 1) for mark in closers + "\\" * escapes)
            text, mark, rest = text + rest[:at], rest[at : at + 1], rest[at + 1 :]
            if mark == "\\" and triple and not rest.strip(" \t"):
                rest = ""
                while not rest and self._read_line():
                    rest = self._whole.lstrip(" \t")
            elif mark == "\\":
                letter, rest = _escape(rest)
                text += letter
            elif not mark:
                if not (triple and self._read_line()):
                    raise Mistake("the text needs a closing quote")
                text, rest = text if joined else text + "\n", self._whole
            elif not triple or (rest.startswith(mark * 2) and not rest.startswith(mark * 3)):
                self._rest = rest[2:] if triple else rest
                return text
            else:
                text += mark
            joined = False


def _past_space(text: str) -> str:
    """CircuitPython's `lstrip` works byte by byte, and would take the start off a curly quote."""
    text = text.lstrip(" \t")
    while text and text[0] in _SPACE:
        text = text[1:].lstrip(" \t")
    return text


def _escape(rest: str) -> tuple[str, str]:
    letter = rest[:1]
    if letter in _ESCAPES:
        return _ESCAPES[letter], rest[1:]
    end = {"u": 5, "U": 9}.get(letter, 0)
    try:
        code = int(rest[1:end] if 0 < end <= len(rest) else "", 16)
        return chr(-1 if 0xD800 <= code < 0xE000 else code), rest[end:]  # half a character has no UTF-8
    except (ValueError, OverflowError):
        raise Mistake("write a backslash as \\\\")
