"""Scenes and controls: adding them, and what a control can set."""

import itertools

from circuitklik.editor.model.draft import Draft
from circuitklik.editor.model.pipe_form import PipeForm
from klik import midi
from klik.midi.port_names import split_number
from klik.plugins import wording
from klik.settings import schema
from klik.settings.live import ANY_CHANNEL, BYPASS, Source, source_of
from klik.text.mistake import Mistake

_FIRST_FREE_CONTROLLER = 20


def scenes(draft: Draft) -> dict[int, str]:
    """Each one's title, by number. Scene 1 is there whether or not the file has it."""
    numbers = {1, *draft.document.numbers("scene")} & set(schema.numbers_of("scene#"))
    names = {number: draft.get(f"scene{number}.name") for number in sorted(numbers)}
    return {number: f"Scene {number}" + f": {name}" * bool(name) for number, name in names.items()}


def controls(draft: Draft) -> list[int]:
    return [number for number in draft.document.numbers("control") if number in schema.numbers_of("control#")]


def add_scene(draft: Draft) -> int:
    number = _first_free(list(scenes(draft)))
    draft.set(f"scene{number}.name", "")
    return number


def add_control(draft: Draft) -> None:
    number = _first_free(controls(draft))
    source = f"jack1 channel 1 cc {_FIRST_FREE_CONTROLLER + number - 1}"
    draft.change({f"control{number}.from": source, f"control{number}.sets": next(iter(targets(draft)))})


def targets(draft: Draft) -> dict[str, str]:
    """The words for all that a control can set, each with a title that names the pipe."""
    found: dict[str, str] = {}
    for key in sorted(
        (key for key in draft.document.values if key.endswith(".pipes")), key=lambda k: k.count(".")
    ):
        slot = key.split(".")[-2]
        for place, text in enumerate(draft.items(key) if split_number(slot)[0] == "slot" else (), 1):
            form = PipeForm(text, draft.catalog)
            names = [
                each.parameter.name for each in form.fields() if wording.sweep(each.parameter, each.value)
            ]
            for name in [*names, BYPASS]:
                found.setdefault(f"{slot} pipe {place} {name}", f"{slot} pipe {place} ({form.name}) {name}")
    return found | {f"clock{number} bpm": f"clock{number} bpm" for number in schema.numbers_of("clock#")}


def source_at(draft: Draft, key: str) -> Source | None:
    """None if there is none, or it cannot be read."""
    try:
        return source_of(str(draft.get(key)))
    except Mistake:
        return None


def message_from(source: Source, value: int) -> bytes:
    status = source.kind | (0 if source.channel == ANY_CHANNEL else source.channel)
    return bytes((status, value) if source.kind == midi.PROGRAM_CHANGE else (status, source.number, value))


def _first_free(taken: list[int]) -> int:
    return next(number for number in itertools.count(1) if number not in taken)
