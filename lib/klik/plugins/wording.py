"""A pipe's values in a musician's words, both ways, and the form in which they are stored."""

from klik.pipe import Number
from klik.plugins.number_words import NumberWords
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any, Protocol

    class Pipe(Protocol):
        """What this module needs of `klik.plugins.declaration.Pipe`."""

        name: str

        def width(self) -> int: ...
        def walk(self, values: Sequence[Any]) -> Iterator[tuple[int, Any]]: ...
        def values_of(self, stored: bytes | str) -> tuple[Any, ...]: ...
        def fits_bytes(self, values: Sequence[Any]) -> bool: ...


def read(pipe: "Pipe", text: str) -> "tuple[Any, ...]":
    """The values that words give. Raises Mistake."""
    words = _split(text)
    values = [0] * pipe.width()
    for place, parameter in pipe.walk(values):
        values[place] = _take(pipe, parameter, words)
    if words:
        raise Mistake('%s has a word too many: "%s"' % (pipe.name, words[0]))
    return tuple(values)


def write(pipe: "Pipe", values: "Sequence[Any]") -> str:
    words = []
    for place, parameter in pipe.walk(values):
        words += [lead_of(parameter), word_of(parameter, values[place])]
    return " ".join([word for word in words if word])


def stored_of(pipe: "Pipe", values: "Sequence[Any]") -> "bytes | str":
    """Four bytes where they can hold the values, and else words in lower case."""
    if pipe.fits_bytes(values):
        return (bytes(values[:4]) + bytes(4))[:4]
    return write(pipe, values).lower()


def show(pipe: "Pipe", stored: "bytes | str") -> "str | bytes":
    """What is stored, in words; as it is, where it is wrong or words would lose an unused byte."""
    try:
        values = pipe.values_of(stored)
    except Mistake:
        return stored
    places = [place for place, _ in pipe.walk(values)]
    if isinstance(stored, str):
        return write(pipe, values)
    words = [word_of(parameter, values[place]) for place, parameter in pipe.walk(values) if place < 4]
    return stored if any(stored[len(places) :]) else " ".join(words)


def read_word(pipe: "Pipe", parameter: "Any", text: str) -> "Any":
    """One parameter's value, which may take several words; with none, its default. Raises Mistake."""
    words = _split(text)
    value = _take(pipe, parameter, words)
    if words:
        raise refusal(pipe, parameter, 'cannot be "%s"' % text)
    return value


def word_of(parameter: "Any", value: "Any") -> str:
    return str(_words_for(parameter).write(value))


def describe(parameter: "Any") -> str:
    """The words that a parameter takes."""
    return str(_words_for(parameter).describe())


def sweep(parameter: "Any", value: "Any") -> "Sequence[Any]":
    """The values that a knob passes, in order; none for a list or a file.

    They are of the sort of `value`: ms or note lengths for a duration, one kind's numbers for a message.
    """
    values: Sequence[Any] = _words_for(parameter).sweep(value)
    return values


def default_of(parameter: "Any") -> "Any":
    """None if it has none."""
    default = parameter.default
    if not isinstance(default, str):
        return default
    return _words_for(parameter).take(_split(default)) if default else ()


def lead_of(parameter: "Any") -> str:
    """The word that is written before its value, if any."""
    return getattr(parameter, "_lead", "")


def refusal(pipe: "Pipe", parameter: "Any", fault: str) -> Mistake:
    return Mistake("%s's %s %s: use %s" % (pipe.name, parameter.name, fault, describe(parameter)))


def _split(text: str) -> list[str]:
    return text.replace("\u266f", "#").replace("\u266d", "b").replace(",", " ").lower().split()


def _take(pipe: "Pipe", parameter: "Any", words: list[str]) -> "Any":
    if words and words[0] == lead_of(parameter):
        words.pop(0)
    if not words:
        value = default_of(parameter)
        if value is None or (isinstance(parameter, Number) and not parameter._allows(value)):
            raise refusal(pipe, parameter, "is missing")
        return value
    given = words[:]
    try:
        return _words_for(parameter).take(words)
    except ValueError:
        raise refusal(pipe, parameter, 'cannot be "%s"' % " ".join(given[: len(given) - len(words) or 1]))
    except Mistake as mistake:
        raise refusal(pipe, parameter, str(mistake))


def _words_for(parameter: "Any") -> "Any":
    if isinstance(parameter, Number):
        return NumberWords(parameter)
    from klik.plugins.toolkit_words import words_for

    return words_for(parameter)
