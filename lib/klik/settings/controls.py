"""Finds what a control sets in a scene, and the values that it can take."""

from klik.pipe import Modes
from klik.plugins.wording import describe, read_word, sweep
from klik.settings.live import BYPASS, target_of
from klik.text.mistake import Mistake, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from klik.plugins.declaration import Pipe
    from klik.settings.model import Settings

_BYPASS_WORDS = ("0 off false", "1 on true")


class Reach:
    """What a control moves. Positions count through `values`, and `ends` are those at 0 and at 127."""

    def __init__(self, values: "Sequence[Any]", step: int = 1) -> None:
        self.values = values
        self.step = step  # of a press, up or down
        self.ends = [0, len(values) - 1]
        self.place = -1  # of the parameter, among a pipe's values
        self.is_mode = False  # it decides what the values after it mean

    def position_of(self, value: "Any") -> int:
        values = self.values
        if isinstance(values, range):
            return int(min(max(value, values[0]), values[-1]) - values[0])
        return values.index(value) if value in values else 0


def reach_of(settings: "Settings", sets: str, ends: tuple[str, ...]) -> "Reach | None":
    """Raises Mistake if these settings have no such thing, or not those ends. None for a broken pipe."""
    slot, index, name = target_of(sets)
    if not slot:
        from klik.settings.schema import SETTINGS

        low, high = SETTINGS["clock#.bpm"][1][1:3]
        reach, wanted = Reach(range(low, high + 1), 10), [_tenths(word, low, high) for word in ends]
    else:
        entries = settings.get("slot%d.pipes" % slot)
        if index >= len(entries):
            raise Mistake("slot%d has no pipe %d: it holds %d" % (slot, index + 1, len(entries)))
        pipe = settings.catalog and settings.catalog.load(entries[index][0])
        if not pipe:
            return None
        if name == BYPASS:
            reach, wanted = Reach(range(2)), [_switch(word) for word in ends]
        else:
            values = pipe.values_of(entries[index][1])
            found = {each.name.lower(): (place, each) for place, each in pipe.walk(values)}
            if name not in found:
                raise unknown(name, sorted(found) + [BYPASS], pipe.name + "'s parameter")
            place, parameter = found[name]
            wanted = [_end_of(pipe, parameter, word) for word in ends]
            reach = Reach(sweep(parameter, wanted[0] if wanted else values[place]))
            reach.place, reach.is_mode = place, isinstance(parameter, Modes)
            if not reach.values:
                raise Mistake("a control cannot move %s's %s: set its bypass" % (pipe.name, name))
            if not all(value in reach.values for value in wanted):
                raise Mistake("%s cannot be swept from %s to %s: write ends of one sort" % ((name,) + ends))
    if wanted:
        reach.ends = [reach.position_of(value) for value in wanted]
    return reach


def check_control(settings: "Settings", sets: str, ends: tuple[str, ...]) -> None:
    """A control must have something to set in at least one scene."""
    mistakes = []
    for scene in settings.scenes():
        try:
            reach_of(settings.in_scene(scene), sets, ends)
            return
        except Mistake as mistake:
            mistakes.append(mistake)
    raise ([each for each in mistakes if "has no pipe" not in str(each)] or mistakes)[0]


def _end_of(pipe: "Pipe", parameter: "Any", word: str) -> "Any":
    """A duration's end may be a bare number, of ms."""
    if word.isdigit() and describe(parameter).split()[1:2] == ["ms"]:
        word += " ms"
    return read_word(pipe, parameter, word)


def _tenths(word: str, low: int, high: int) -> int:
    try:
        tenths = round(float(word) * 10)
    except (ValueError, OverflowError):
        tenths = 0
    if not low <= tenths <= high:
        raise Mistake("write tempos from %d to %d" % (low // 10, high // 10))
    return tenths


def _switch(word: str) -> int:
    for value, words in enumerate(_BYPASS_WORDS):
        if word in words.split():
            return value
    raise Mistake("for a bypass, write [0, 1] or [1, 0]")
