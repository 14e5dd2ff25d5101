"""A piano's keyboard: to play on, or to show what a pipe does to each key."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element

from circuitklik.editor.drawing.markup import colour, html, tag
from circuitklik.editor.model.effect import Fate
from klik.midi.words import note_name

_PIANO = range(21, 109)
_MIDDLE_C = 60
_BLACK_WIDTH = 0.64  # of a white key's
_UNCHANGED = Fate(1, 0)
_MOST_ZONES = 4


def keyboard(label: str, fates: Sequence[Fate | None] = (), marked: Collection[int] = ()) -> str:
    """With `fates`, keys that fare alike have one colour. It grows beyond 88 keys if `marked` needs that."""
    notes = _PIANO if all(note in _PIANO for note in marked) else range(128)
    width = 100 / sum(not _is_black(note) for note in notes)
    zones = _zones(fates)
    keys, whites = [], 0
    for note in notes:
        is_black = _is_black(note)
        left, wide = (whites - _BLACK_WIDTH / 2, _BLACK_WIDTH) if is_black else (whites, 1)
        whites += not is_black
        classes = ["black" if is_black else "white", "marked" * (note in marked)]
        name = title = note_name(note)
        if fates:
            classes.append(zones[fates[note]])
            title += f": {_outcome(note, fates[note])}"
        key = tag(
            "button",
            name if note % 12 == 0 else "",
            class_=" ".join(filter(None, classes)),
            style=f"left:{left * width:.3f}%;width:{wide * width:.3f}%",
            data_note=note,
            aria_label=name,
            title=title,
            tabindex=0 if note == _MIDDLE_C else -1,
        )
        keys.append(key)
    return html(tag("div", *keys, class_="keys", role="group", aria_label=label), *_legend(fates, zones))


def _is_black(note: int) -> bool:
    return "#" in note_name(note)


def _zones(fates: Sequence[Fate | None]) -> dict[Fate | None, str]:
    """The class for each fate."""
    changed = [fate for fate in Counter(fates) if fate not in (None, _UNCHANGED)]
    zones: dict[Fate | None, str] = {fate: f"zone {colour(index)}" for index, fate in enumerate(changed)}
    return zones | {None: "dropped", _UNCHANGED: ""}


def _outcome(note: int, fate: Fate | None) -> str:
    if fate is None:
        return "dropped"
    return f"plays {note_name(note + fate.shift)}" + f" on channel {fate.channel}" * (fate.channel != 1)


def _legend(fates: Sequence[Fate | None], zones: dict[Fate | None, str]) -> list[Element]:
    runs = [
        (fate, [note for note, _ in run]) for fate, run in groupby(enumerate(fates), lambda each: each[1])
    ]
    entries = [
        tag("span", f"{note_name(notes[0])} to {note_name(notes[-1])}: {_in_words(fate)}", class_=zones[fate])
        for fate, notes in runs
        if len(notes) > 1
    ]
    return (
        [tag("div", *entries, class_="legend")] if len(entries) == len(runs) <= _MOST_ZONES and runs else []
    )


def _in_words(fate: Fate | None) -> str:
    if fate is None:
        return "dropped"
    changes = [f"channel {fate.channel}"] * (fate.channel != 1)
    changes += [f"{'up' if fate.shift > 0 else 'down'} {abs(fate.shift)}"] * bool(fate.shift)
    return ", ".join(changes) or "unchanged"
