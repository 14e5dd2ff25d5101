"""A pipe's values in a musician's words, both ways."""

from klik.midi.words import note_name
from klik.pipe import Channel, Choice, Flags, Note, Number
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    class Pipe(Protocol):
        """What this module needs of `klik.plugins.declaration.Pipe`."""

        name: str

        def walk(self, stored: bytes | bytearray) -> Iterator[tuple[int, Number]]: ...
        def check(self, stored: bytes) -> list[int]: ...


def read(pipe: "Pipe", text: str) -> bytes:
    words = text.lower().split()
    values = bytearray(4)
    place = -1
    for place, parameter in pipe.walk(values):
        values[place] = read_word(pipe, parameter, words[place] if place < len(words) else "")
    if len(words) > place + 1:
        raise Mistake('%s has a word too many: "%s"' % (pipe.name, words[place + 1]))
    return bytes(values)


def read_word(pipe: "Pipe", parameter: Number, word: str) -> int:
    try:
        value = _value_of(parameter, word) if word else parameter.default
    except ValueError:
        value = None
    if value is None or not parameter._allows(value):
        raise refusal(pipe, parameter, 'cannot be "%s"' % word if word else "is missing")
    return value


def refusal(pipe: "Pipe", parameter: Number, fault: str) -> Mistake:
    return Mistake("%s's %s %s: use %s" % (pipe.name, parameter.name, fault, describe(parameter)))


def show(pipe: "Pipe", values: bytes) -> "str | bytes":
    """The values in words; as they are, where words would lose an unused byte."""
    try:
        pipe.check(values)
    except Mistake:
        return values
    words = [word_of(parameter, values[place]) for place, parameter in pipe.walk(values)]
    return values if any(values[len(words) :]) else " ".join(words)


def word_of(parameter: Number, value: int) -> str:
    if isinstance(parameter, Choice):
        return parameter._words[parameter._values.index(value)]
    if isinstance(parameter, Flags):
        words = [word for bit, word in enumerate(parameter._words) if value >> bit & 1]
        return "all" if value == parameter._high else "+".join(words)
    if isinstance(parameter, Channel):
        return "any" if value == 127 else str(value + 1)
    if isinstance(parameter, Note):
        return note_name(value)
    return str(value)


def describe(parameter: Number) -> str:
    """The words that a parameter takes."""
    if isinstance(parameter, Choice):
        return ", ".join(parameter._words)
    if isinstance(parameter, Flags):
        return "all, or any of " + "+".join(parameter._words)
    text = "%s to %s" % (word_of(parameter, parameter._low), word_of(parameter, parameter._high))
    return text + ", any" if isinstance(parameter, Channel) and parameter._allows(127) else text


def _value_of(parameter: Number, word: str) -> int:
    """For a word that is not the parameter's: a ValueError, or a value that it does not allow."""
    if isinstance(parameter, Choice):
        return parameter._values[[known.lower() for known in parameter._words].index(word)]
    if isinstance(parameter, Flags):
        if word == "all":
            return parameter._high
        return sum({1 << parameter._words.index(part) for part in word.split("+")})
    if isinstance(parameter, Channel):
        return 127 if word == "any" else min(int(word), 99) - 1
    if isinstance(parameter, Note) and not word.isdigit():
        shift = {"#": 1, "b": -1}.get(word[1:2], 0)
        return "c d ef g a b".index(word[0]) + shift + 12 * (int(word[2 if shift else 1 :]) + 1)
    return int(word)
