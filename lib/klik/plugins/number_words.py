"""The words of the parameters that are numbers: `Number`, and the kinds that are made from it."""

from klik.midi.words import note_name, note_number
from klik.pipe import Channel, Choice, Flags, Modes, Note, Number


class NumberWords:
    def __init__(self, parameter: Number) -> None:
        self._parameter = parameter

    def take(self, words: list[str]) -> int:
        """Read a value off the front of the words, which are in lower case. Raises ValueError."""
        value = self._value_of(words.pop(0))
        if not self._parameter._allows(value):
            raise ValueError
        return value

    def write(self, value: int) -> str:
        parameter = self._parameter
        if isinstance(parameter, Choice):
            return parameter._words[parameter._values.index(value)]
        if isinstance(parameter, Flags):
            words = [word for bit, word in enumerate(parameter._words) if value >> bit & 1]
            return "all" if value == parameter._high else "+".join(words)
        if isinstance(parameter, Channel):
            return "any" if value == 127 else str(value + 1)
        return note_name(value) if isinstance(parameter, Note) else str(value)

    def describe(self) -> str:
        parameter = self._parameter
        if isinstance(parameter, Choice):
            return ", ".join(parameter._words)
        if isinstance(parameter, Flags):
            return "all, or any of " + "+".join(parameter._words)
        text = "%s to %s" % (self.write(parameter._low), self.write(parameter._high))
        return text + ", any" if isinstance(parameter, Channel) and parameter._allows(127) else text

    def sweep(self, value: int) -> "range | list[int]":
        parameter = self._parameter
        modes = parameter._following if isinstance(parameter, Modes) else []
        if not all(isinstance(each, Number) for following in modes for each in following):
            return []  # the values after it would be of the wrong kind
        if isinstance(parameter, Choice):  # two words may stand for one value
            return [each for at, each in enumerate(parameter._values) if parameter._values.index(each) == at]
        if isinstance(parameter, Channel) and parameter._allows(127):
            return list(range(16)) + [127]
        return range(parameter._low, parameter._high + 1)

    def _value_of(self, word: str) -> int:
        parameter = self._parameter
        if isinstance(parameter, Choice):
            return parameter._values[[known.lower() for known in parameter._words].index(word)]
        if isinstance(parameter, Flags):
            if word == "all":
                return parameter._high
            return sum({1 << parameter._words.index(part) for part in word.split("+")})
        if isinstance(parameter, Channel):
            return 127 if word == "any" else min(int(word), 99) - 1
        return note_number(word) if isinstance(parameter, Note) else int(word)
