"""The kinds of value that a setting can have.

A field reads what TOML gives into the value that the firmware uses (`read`), and back (`plain`).
The rarer kinds are in `lists` and `notations`: an import needs three times its size in free heap.
"""

from klik.settings import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # A pipe's name; its four bytes, or its words while no pipe has read them; whether it is bypassed.
    PipeEntry = tuple[str, bytes | str, bool]


def suggest(word: str, words: "list[str] | tuple[str, ...]") -> str:
    from klik.settings.spelling import suggestion

    return suggestion(word, words)


class Field:
    def read(self, raw: "Any") -> "Any":
        if not isinstance(raw, bool):
            raise Mistake("write true or false, without quotes")
        return raw

    def plain(self, value: "Any") -> "Any":
        return value


class Whole(Field):
    def __init__(self, low: int, high: int, step: int = 1) -> None:
        self._allowed = range(low, high + 1, step)

    def read(self, raw: "Any") -> int:
        allowed = self._allowed
        if type(raw) is not int or not allowed.start <= raw < allowed.stop or raw % allowed.step:
            kind = "a whole number" if allowed.step == 1 else "a multiple of %d" % allowed.step
            quotes = ", without quotes" if isinstance(raw, str) else ""
            raise Mistake("write %s from %d to %d%s" % (kind, allowed.start, allowed.stop - 1, quotes))
        return raw


class WholeOrZero(Whole):
    def read(self, raw: "Any") -> int:
        return 0 if type(raw) is int and not raw else super().read(raw)


class Tempo(Whole):
    """Kept in tenths."""

    def read(self, raw: "Any") -> int:
        low, high = self._allowed.start, self._allowed.stop - 1
        tenths = raw * 10 if type(raw) in (int, float) else 0
        if not low - 0.1 < tenths < high + 0.1 or abs(tenths - round(tenths)) > 0.05:
            raise Mistake(
                "write a number from %.1f to %.1f, with at most one decimal" % (low / 10, high / 10)
            )
        return round(tenths)

    def plain(self, value: int) -> float:
        return value / 10


class OneOf(Field):
    def __init__(self, *words: str) -> None:
        self._words = words

    def read(self, raw: "Any") -> str:
        word = ("%.4g" % raw if type(raw) in (int, float) and -99 < raw < 99 else str(raw)).strip().lower()
        if word not in self._words:
            raise Mistake(suggest(word, self._words))
        return word


class Text(Field):
    def __init__(self, least: int, most: int) -> None:
        self._least, self._most = least, most

    def read(self, raw: "Any") -> str:
        if not isinstance(raw, str) or not self._least <= len(raw) <= self._most:
            raise Mistake("write %d to %d characters, in quotes" % (self._least, self._most))
        text = raw.replace("\xa0", " ")
        if not all(0 < ord(letter) < 128 for letter in text):
            raise Mistake("use plain ASCII, with no accents")
        return text


def for_rule(kind: str, *limits: "Any") -> Field:
    """The field for a rule of the schema."""
    if kind in ("ports", "channels", "types"):
        from klik.settings import lists

        return lists.for_rule(kind, *limits)
    if kind in ("pin", "pins", "pipes", "fold"):
        from klik.settings import notations

        return notations.for_rule(kind, *limits)
    kinds = {"whole": Whole, "or_zero": WholeOrZero, "tempo": Tempo, "word": OneOf, "text": Text}
    field: Field = Field() if kind == "flag" else kinds[kind](*limits)
    return field
