"""What a form needs to know of a pipe's parameter, from its declaration alone. Values are words here."""

import re
from typing import Any

from klik.pipe import Channel, Choice, Duration, File, Flags, ListOf, MapOf, Message, Note, Number, Program
from klik.plugins import wording

_SHORT_LIST = 17
_MIDDLE_C = 60
_USUAL_MS = 250
_UPPER_ENDS = ("to", "high", "highest", "top", "max", "maximum", "last")


def options(parameter: Any) -> list[str]:
    """All its values, where they make a good list to choose from."""
    if isinstance(parameter, Program) and not parameter._with_bank:
        return [str(program) for program in range(1, 129)]
    if not isinstance(parameter, Number) or isinstance(parameter, Flags):
        return []
    is_short = isinstance(parameter, Choice) or parameter._high - parameter._low < 128
    values = list(wording.sweep(parameter, 0)) if is_short else []
    if isinstance(parameter, Channel) and parameter._allows(127):
        values.insert(0, 127)
    is_listed = isinstance(parameter, Choice | Channel | Note) or len(values) <= _SHORT_LIST
    return [wording.word_of(parameter, value) for value in values] if is_listed else []


def suggestions(parameter: Any) -> list[str]:
    """Some of its values, where there are too many for a list."""
    if isinstance(parameter, Duration):
        ms = [each for each in (10, 50, 100, 250, 500, 1000) if parameter._low <= each <= parameter._high]
        return [wording.word_of(parameter, value) for value in (*ms, *wording.sweep(parameter, -1))]
    if isinstance(parameter, Message):
        return wording.describe(parameter).split(", ")
    return [str(program) for program in range(1, 129)] if isinstance(parameter, Program) else []


def bounds(parameter: Any) -> tuple[int, int] | None:
    """Of a plain number."""
    return (parameter._low, parameter._high) if type(parameter) is Number else None


def flags(parameter: Any) -> list[str]:
    return list(parameter._words) if isinstance(parameter, Flags) else []


def sides(parameter: Any) -> list[Any]:
    """The parameters that an item of a list is made of: one, or two for a pair."""
    if isinstance(parameter, MapOf):
        return [parameter._left, parameter._item]
    return [parameter._item] if isinstance(parameter, ListOf) else []


def maps_like_to_like(parameter: Any) -> bool:
    """As notes to notes. Such a map can begin with a pair that changes nothing."""
    return (
        isinstance(parameter, MapOf)
        and isinstance(parameter._left, Note | Program)
        and type(parameter._left) is type(parameter._item)
    )


def takes_none(parameter: Any) -> bool:
    return isinstance(parameter, MapOf) and parameter._or_none


def first_words(parameter: Any) -> str:
    """A value to begin with: its default, or else one that is likely to make sense."""
    if parameter.default is not None:
        return wording.word_of(parameter, wording.default_of(parameter))
    if parts := sides(parameter):
        return "=".join(first_words(parts[0] if maps_like_to_like(parameter) else part) for part in parts)
    if isinstance(parameter, Duration):
        return wording.word_of(parameter, min(max(_USUAL_MS, parameter._low), parameter._high))
    if isinstance(parameter, File):
        return "name" + parameter._suffix
    if isinstance(parameter, Number):
        return wording.word_of(parameter, _first_number(parameter))
    return next(iter(suggestions(parameter)), "")


def _first_number(parameter: Number) -> int:
    if isinstance(parameter, Choice):
        return parameter._values[0]
    is_upper = parameter.name.rpartition("-")[2] in _UPPER_ENDS
    if isinstance(parameter, Note):
        wanted = _MIDDLE_C + 12 * is_upper
    elif point := re.fullmatch(r"at-(\d+)", parameter.name):  # of a curve, which so starts straight
        wanted = int(point[1])
    else:
        wanted = parameter._high if is_upper and not isinstance(parameter, Channel) else 0
    return min(max(wanted, parameter._low), parameter._high)
