"""The kinds of parameter that are more than a number. `klik.plugins.toolkit_words` has their words."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Parameter:
    """Its default, if it has one, is given in words."""

    def __init__(self, name: str, default: "str | None" = None) -> None:
        self.name = name
        self.default = default


class Duration(Parameter):
    """`250 ms` is given as 250, and a note length as its MIDI clocks, negated: `1/8` as -12."""

    def __init__(self, name: str, low: int = 1, high: int = 60_000, default: "str | None" = None) -> None:
        super().__init__(name, default)
        self._low, self._high = low, high  # in ms


class Message(Parameter):
    """A kind of message, given as the bytes that name it on channel 1: `cc 74` as B0 4A, `bend` as E0.

    In a sysex, `vv` is given as FF. `lead` is a word that is written before it, such as "to".
    """

    def __init__(self, name: str, *kinds: str, lead: str = "", default: "str | None" = None) -> None:
        super().__init__(name, default)
        self._kinds, self._lead = kinds, lead


class Program(Parameter):
    """Written 1 to 128, given from 0. `with_bank`, it may be `0:3:17`, and is a tuple of one or three."""

    def __init__(self, name: str = "program", with_bank: bool = False, default: "str | None" = None) -> None:
        super().__init__(name, default)
        self._with_bank = with_bank


class File(Parameter):
    """The name of a file on the drive, which ends in `suffix`. It is given as a path for `open`."""

    def __init__(self, name: str, suffix: str, default: "str | None" = None) -> None:
        super().__init__(name, default)
        self._suffix = suffix.lower()


class ListOf(Parameter):
    """All the remaining words, given as a tuple."""

    def __init__(self, name: str, item: "Any", most: int = 128, default: "str | None" = None) -> None:
        super().__init__(name, default)
        self._item, self._most = item, most


class MapOf(ListOf):
    """Words like `C2=D2`, given as a tuple of pairs. With `or_none`, `C2=none` has None on its right."""

    def __init__(
        self, name: str, left: "Any", right: "Any", or_none: bool = False, default: "str | None" = None
    ) -> None:
        super().__init__(name, right, 128, default)
        self._left, self._or_none = left, or_none
