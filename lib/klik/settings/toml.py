"""Reads TOML as people save and type it, and goes on after a mistake.

CircuitPython has no TOML reader, and `os.getenv` sees nothing after the first table.
"""

from klik.settings.tokens import END, STRING, WORD, Tokens
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    # A dotted key in lower case, its value or the Mistake in it, and its line followed by those
    # of its items. A table's heading has the value None.
    Entry = tuple[str, object, list[int]]

_DEEPEST = 3
_LIST_CURE = 'write a list in square brackets, like ["jack2", "cable1"]'


def entries(data: bytes) -> "Iterator[Entry]":
    tokens = Tokens(data)
    table: str | None = ""
    while tokens.next_line():
        key = ""
        lines = [tokens.line]
        found: list[Entry] = []
        try:
            if tokens.take("["):
                table = None  # what follows a broken heading must not land in the table before it
                name = _key(tokens, "write a heading like [jack1]")
                tokens.expect("]", "the heading needs a closing ]")
                table = name + "."
                found.append((name, None, lines))
            else:
                key = (table or "") + _key(tokens, "write key = value, or start a comment with #")
                _assignment(tokens, key, lines, found, 0)
            _refuse_other_marks(tokens.text)
            tokens.expect(END, "put text in quotes, a list in [ ], and a comment after #")
        except Mistake as mistake:
            found = [(key, mistake, [mistake.line or tokens.line])]
            tokens.skip_entry()
        if table is not None or not key:
            yield from found


def _key(tokens: Tokens, cure: str) -> str:
    key = ""
    while (tokens.kind == WORD or tokens.kind == STRING) and (
        not key or key.endswith(".") or tokens.text.startswith(".")
    ):
        key += tokens.text.lower()
        tokens.advance()
    if key.endswith(":") or (key and tokens.kind == WORD and tokens.text.startswith(":")):
        raise Mistake("write key = value, with = in place of the :")
    if tokens.kind == WORD and tokens.text.isdigit():  # [jack 2]
        key += tokens.text
        tokens.advance()
    if not key:
        raise Mistake(cure)
    return key


def _assignment(tokens: Tokens, key: str, lines: list[int], found: "list[Entry]", depth: int) -> None:
    tokens.expect("=", "write key = value, or start a comment with #")
    if depth < _DEEPEST and tokens.take("{"):
        while not tokens.take("}"):
            inner = _key(tokens, "the { needs a closing } on its line")
            if tokens.kind in (",", "}"):
                raise Mistake(_LIST_CURE)
            _assignment(tokens, key + "." + inner, [tokens.line], found, depth + 1)
            tokens.take(",")
    elif tokens.take("["):
        found.append((key, _items(tokens, lines), lines))
    else:
        found.append((key, _scalar(tokens), lines))
    if not depth and tokens.take(",") and tokens.text.isdigit():
        raise Mistake("write a decimal with a point, like 99.5, and a list in [ ]")


def _items(tokens: Tokens, lines: list[int]) -> list[object]:
    items: list[object] = []
    parted = True
    tokens.in_list = True
    while not tokens.take("]"):
        if tokens.kind == END:
            if not tokens.next_line() or tokens.starts_entry():
                tokens.in_list = False
                tokens.hold_line()
                raise Mistake("the list needs a closing ]", lines[0])
        elif not parted:
            if not tokens.take(","):
                raise Mistake("put a comma between the items", lines[-1])
            parted = True
        else:
            lines.append(tokens.line)
            items.append(_scalar(tokens))
            parted = False
    tokens.in_list = False
    return items


def _scalar(tokens: Tokens) -> object:
    text = tokens.text
    if tokens.kind == STRING:
        value: object = text
    elif tokens.kind == "?":
        raise Mistake(text)
    elif tokens.kind != WORD:
        raise Mistake("a value is missing before " + ("the line ends" if tokens.kind == END else text))
    elif text.lower() in ("true", "false"):
        value = text.lower() == "true"
    elif text.lower() in ("yes", "no", "on", "off"):
        raise Mistake("write true or false, or put text in quotes")
    else:
        _refuse_other_marks(text)
        value = _number(text)
    tokens.advance()
    return value


def _refuse_other_marks(word: str) -> None:
    """Those of other languages."""
    if word.startswith("#"):
        return
    if word.startswith(("(", "<")):
        raise Mistake(_LIST_CURE)
    if word.endswith(";"):
        raise Mistake("take out the ;, or put a comment after #")
    if word.startswith((";", "//")):
        raise Mistake("start a comment with #")


def _number(text: str) -> float:
    digits = text.lower().replace("_", "")
    base = {"0x": 16, "0o": 8, "0b": 2}.get(digits[:2])
    try:
        if len(digits) > 24 or not digits.lstrip("+-")[:1].isdigit():
            raise ValueError
        if base:
            return int(digits[2:], base)
        return float(digits) if "." in digits or "e" in digits else int(digits, 10)
    except ValueError:
        raise Mistake('put text in quotes: "%s"' % text[:40])
