"""The words of the parameters in `klik.toolkit.parameters`: a class for each, like `NumberWords`."""

from micropython import const

from klik.pipe import Note, Number
from klik.plugins.number_words import NumberWords
from klik.text.mistake import Mistake
from klik.toolkit.parameters import Duration, File, ListOf, MapOf, Message, Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_WHOLE_NOTE = const(96)  # clocks
_MOST_CLOCKS = const(64 * 96)
_SWEPT_LENGTHS = (1, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 32, 36, 48, 64, 72, 96, 144, 192, 384, 768)
_SHAPES = (("", 1, 1), (".", 3, 2), ("t", 2, 3))  # plain, dotted and triplet, each as a fraction
_SHAPE_WORDS = {"dotted": ".", "triplet": "t"}

_STATUSES = (
    ("note", 0x90),
    ("cc", 0xB0),
    ("pressure", 0xD0),
    ("poly-pressure", 0xA0),
    ("bend", 0xE0),
    ("program", 0xC0),
    ("start", 0xFA),
    ("stop", 0xFC),
    ("continue", 0xFB),
    ("sysex", 0xF0),
)
_SYNONYMS = {"controller": "cc", "pitch-bend": "bend", "aftertouch": "pressure"}
_EXAMPLES = {"note": "note C2", "cc": "cc 74", "sysex": "sysex F0 43 10 vv F7"}
_VALUE = const(0xFF)
_LONGEST_SYSEX = const(64)


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


class DurationWords:
    def __init__(self, parameter: Duration) -> None:
        self._low, self._high = parameter._low, parameter._high

    def take(self, words: list[str]) -> int:
        word = words.pop(0)
        if "/" in word:
            shape = _SHAPE_WORDS[words.pop(0)] if words and words[0] in _SHAPE_WORDS else ""
            return -self._clocks_of(word + shape)
        number = word.rstrip("abcdefghijklmnopqrstuvwxyz")
        _require(number and (word != number or words))
        unit = word[len(number) :] or words.pop(0)
        if unit in ("clock", "clocks"):
            _require(0 < int(number) <= _MOST_CLOCKS)
            return -int(number)
        _require(unit in ("ms", "s") and len(number) < 9 and not number.strip("0123456789."))
        ms = int(number) if unit == "ms" else round(float(number) * 1000)
        _require(self._low <= ms <= self._high)
        return ms

    def write(self, value: int) -> str:
        if value >= 0:
            return "%d ms" % value
        for mark, times, over in _SHAPES:
            for part in (1, 2, 4, 8, 16, 32, 64):
                if -value * part * over == _WHOLE_NOTE * times:
                    return "1/%d%s" % (part, mark)
        for part in (1, 2, 4, 8, 16):
            if value * part % _WHOLE_NOTE == 0:
                return "%d/%d" % (-value * part // _WHOLE_NOTE, part)
        return "%d clocks" % -value

    def describe(self) -> str:
        lengths = "a note length such as 1/8, 1/8. (dotted), 1/8t (triplet) or 5 clocks"
        return "%d ms to %d ms, or %s" % (self._low, self._high, lengths)

    def sweep(self, value: int) -> "Sequence[int]":
        if value >= 0:
            return range(self._low, self._high + 1)
        return [-clocks for clocks in sorted(set(_SWEPT_LENGTHS + (-value,)))]

    def _clocks_of(self, word: str) -> int:
        word = word.replace("d", ".")
        mark, times, over = [shape for shape in _SHAPES if word.endswith(shape[0])][-1]
        count, part = (int(each) for each in word[: len(word) - len(mark)].split("/"))
        _require(count > 0 and part > 0)
        clocks, rest = divmod(_WHOLE_NOTE * count * times, part * over)
        if rest:
            raise Mistake("is no whole number of MIDI clocks, of which a quarter note has 24")
        _require(clocks <= _MOST_CLOCKS)
        return clocks


class MessageWords:
    def __init__(self, parameter: Message) -> None:
        self._kinds = parameter._kinds or [word for word, status in _STATUSES if status < 0xF0]
        self._numbers = {"note": NumberWords(Note("")), "cc": NumberWords(Number(""))}

    def take(self, words: list[str]) -> bytes:
        word = words.pop(0)
        if word.startswith("cc") and word[2:].isdigit():
            words.insert(0, word[2:])
            word = "cc"
        word = _SYNONYMS.get(word, word)
        _require(word in self._kinds)
        if word == "sysex":
            return self._take_sysex(words)
        status = dict(_STATUSES)[word]
        if word not in self._numbers:
            return bytes((status,))
        _require(words)
        return bytes((status, self._numbers[word].take(words)))

    def write(self, value: bytes) -> str:
        word = {status: word for word, status in _STATUSES}[value[0]]
        if word == "sysex":
            return "sysex " + " ".join(["vv" if byte == _VALUE else "%02X" % byte for byte in value])
        return word + " " + self._numbers[word].write(value[1]) if value[1:] else word

    def describe(self) -> str:
        return ", ".join([_EXAMPLES.get(word, word) for word in self._kinds])

    def sweep(self, value: bytes) -> "Sequence[bytes]":
        is_numbered = value[0] in (0x90, 0xB0)
        return [bytes((value[0], number)) for number in range(128)] if is_numbered else ()

    def _take_sysex(self, words: list[str]) -> bytes:
        if words[:1] != ["f0"] or "f7" not in words:
            raise Mistake("needs a sysex that starts with F0 and ends with F7")
        end = words.index("f7")
        body = words[1:end]
        del words[: end + 1]
        for word in body:
            if word != "vv" and (len(word) > 2 or word.strip("0123456789abcdef") or int(word, 16) > 0x7F):
                raise Mistake('has "%s" in its sysex, where only vv and 00 to 7F may stand' % word)
        if not 0 < len(body) <= _LONGEST_SYSEX - 2:
            raise Mistake("needs a sysex of 3 to %d bytes" % _LONGEST_SYSEX)
        return bytes([0xF0] + [_VALUE if word == "vv" else int(word, 16) for word in body] + [0xF7])


class ProgramWords:
    def __init__(self, parameter: Program) -> None:
        self._with_bank = parameter._with_bank

    def take(self, words: list[str]) -> "int | tuple[int, ...]":
        numbers = [int(part) for part in words.pop(0).split(":")]
        numbers[-1] -= 1
        _require(len(numbers) == 1 or (len(numbers) == 3 and self._with_bank))
        _require(min(numbers) >= 0 and max(numbers) < 128)
        return tuple(numbers) if self._with_bank else numbers[0]

    def write(self, value: "Any") -> str:
        numbers = value if self._with_bank else (value,)
        return ":".join([str(number) for number in numbers[:-1] + (numbers[-1] + 1,)])

    def describe(self) -> str:
        return "1 to 128" + ", or bank MSB, LSB and program like 0:3:17" * self._with_bank

    def sweep(self, value: "Any") -> "Sequence[Any]":
        return [value[:-1] + (program,) for program in range(128)] if self._with_bank else range(128)


class FileWords:
    def __init__(self, parameter: File) -> None:
        self._suffix = parameter._suffix

    def take(self, words: list[str]) -> str:
        name = words.pop(0)
        while words and not name.endswith(self._suffix):
            name += " " + words.pop(0)
        _require(name.endswith(self._suffix) and min(name) >= " " and "\x7f" not in name)
        parts = name.replace("\\", "/").strip("/").split("/")
        _require(".." not in parts)
        return "/" + "/".join(parts)

    def write(self, value: str) -> str:
        return value[1:]

    def describe(self) -> str:
        return "the name of a %s file on the drive" % self._suffix

    def sweep(self, value: str) -> "Sequence[str]":
        return ()


class ListWords:
    def __init__(self, parameter: ListOf) -> None:
        self._item, self._most = words_for(parameter._item), parameter._most

    def take(self, words: list[str]) -> "tuple[Any, ...]":
        items = []
        while words:
            first = words[0]
            try:
                items.append(self._take_item(words))
            except ValueError:
                raise Mistake('cannot have "%s"' % first)
        if len(items) > self._most:
            raise Mistake("has %d too many" % (len(items) - self._most))
        return tuple(items)

    def write(self, value: "tuple[Any, ...]") -> str:
        return " ".join([self._write_item(item) for item in value])

    def describe(self) -> str:
        return "up to %d, each %s" % (self._most, self._item.describe())

    def sweep(self, value: "tuple[Any, ...]") -> "Sequence[Any]":
        return ()

    def _take_item(self, words: list[str]) -> "Any":
        return self._item.take(words)

    def _write_item(self, item: "Any") -> str:
        return str(self._item.write(item))


class MapWords(ListWords):
    def __init__(self, parameter: MapOf) -> None:
        super().__init__(parameter)
        self._left, self._or_none = words_for(parameter._left), parameter._or_none

    def take(self, words: list[str]) -> "tuple[Any, ...]":
        words[:] = " ".join(words).replace(" =", "=").replace("= ", "=").split()
        pairs, seen = super().take(words), set()
        for left, _ in pairs:
            if left in seen:
                raise Mistake("cannot have %s twice on the left" % self._left.write(left))
            seen.add(left)
        return pairs

    def describe(self) -> str:
        sides = self._left.describe(), self._item.describe() + ", or none" * self._or_none
        return "up to 128 pairs A=B, where A is %s, and B is %s" % sides

    def _take_item(self, words: list[str]) -> "Any":
        left, right = words.pop(0).split("=")
        return self._left.take([left]), None if right == "none" and self._or_none else self._item.take(
            [right]
        )

    def _write_item(self, item: "Any") -> str:
        return "%s=%s" % (self._left.write(item[0]), "none" if item[1] is None else self._item.write(item[1]))


_WORDS: "tuple[tuple[type, Any], ...]" = (
    (Duration, DurationWords),
    (Message, MessageWords),
    (Program, ProgramWords),
    (File, FileWords),
    (MapOf, MapWords),
    (ListOf, ListWords),
)


def words_for(parameter: "Any") -> "Any":
    for kind, words in _WORDS:
        if isinstance(parameter, kind):
            return words(parameter)
    return NumberWords(parameter)
