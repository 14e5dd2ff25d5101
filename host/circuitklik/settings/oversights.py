"""Points out what the settings allow, but is seldom meant."""

import re
from collections.abc import Iterator

from circuitklik.settings.overview import CHOOSERS
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.pipe import CLOCK, SONG_POSITION, VOICE
from klik.settings import schema
from klik.settings.model import Settings
from klik.text.mistake import Mistake

_CLOCK_ALONE = (CLOCK, CLOCK | SONG_POSITION)
_MISTAKE_IN_PIPES = re.compile(r" line \d+: (?:scene(\d+)\.)?(slot\d)\.pipes: ")


def oversights(settings: Settings, called_slots: set[int]) -> list[str]:
    """`called_slots` are those that pipes run."""
    if settings.is_follower:
        return []
    scenes = [settings.in_scene(scene) for scene in settings.scenes()]
    remarks = [
        *_slots_left_out(settings),
        *_unused_slots(scenes, called_slots),
        *_dead_ends(scenes),
        *_scenes_that_never_change(settings),
        *(remark for scene in scenes for remark in _lacking_clock(scene)),
    ]
    return list(dict.fromkeys(remarks))


def _slots_left_out(settings: Settings) -> Iterator[str]:
    """A slot's pipes are one key, so a mistake in one of them costs them all."""
    for found in filter(None, map(_MISTAKE_IN_PIPES.search, settings.mistakes)):
        scene, slot = found.groups()
        if scene and f"{slot}.pipes" not in settings.overlays.get(int(scene), {}):
            yield f"A mistake in one pipe leaves out all the pipes of [scene{scene}.{slot}]."
        elif not scene and not settings.get(f"{slot}.pipes"):
            yield f"A mistake in one pipe leaves the whole of {slot} empty."


def _unused_slots(scenes: list[Settings], called_slots: set[int]) -> Iterator[str]:
    used = called_slots | {slot for scene in scenes for _, slot in _attachments(scene)}
    for slot in schema.numbers_of("slot#"):
        if slot not in used and any(scene.get(f"slot{slot}.pipes") for scene in scenes):
            yield f"No input passes slot{slot}: write slot = {slot} under one, such as [jack1]."


def _dead_ends(scenes: list[Settings]) -> Iterator[str]:
    for virtual in scenes[0].ports(VIRTUAL):
        name = port_name(virtual)
        is_fed = any(virtual in scene.targets(port) for scene in scenes for port in scene.ports(JACK, CABLE))
        if is_fed and not any(scene.targets(virtual) for scene in scenes):
            yield f'No route leads on from {name}: write a line like to = ["jack1"] under [{name}].'


def _scenes_that_never_change(settings: Settings) -> Iterator[str]:
    scenes = settings.scenes()
    keys = [f"scenes.{key}" for key in CHOOSERS] + [f"scene{scene}.from" for scene in scenes]
    has_source = any(map(settings.get, keys))
    if has_source and len(scenes) == 1:
        yield "There is only one scene, so there is none to change to: add a [scene2]."
    elif len(scenes) > 1 and not has_source:
        yield 'Only the menu or a sysex can change the scene: write a line like next = "GP15" under [scenes].'


def _attachments(settings: Settings) -> list[tuple[int, int]]:
    ports = settings.ports(JACK, CABLE, VIRTUAL, THRU)
    return [(port, slot) for port in ports if (slot := settings.get(f"{port_name(port)}.slot"))]


def _lacking_clock(settings: Settings) -> Iterator[str]:
    """A pipe that plays by the clock hears only the clock that comes in at its slot's own input."""
    for port, slot in _attachments(settings):
        number = port - VIRTUAL + 1
        has_own_clock = number in schema.numbers_of("clock#")
        if has_own_clock and settings.get(f"clock{number}.run"):
            continue
        for name, stored, bypassed in settings.get(f"slot{slot}.pipes"):
            if not bypassed and _plays_by_the_clock(settings, name, stored):
                cure = (
                    f"write run = true under [clock{number}]"
                    if has_own_clock
                    else "send this input to virtual1, give that the slot, and run clock1"
                )
                yield (
                    f"{name} in slot{slot} keeps time by the MIDI clock that comes in on {port_name(port)},"
                    " and with no clock there it is silent or out of time."
                    f" To use CircuitKlik's own, {cure}."
                )


def _plays_by_the_clock(settings: Settings, name: str, stored: bytes | str) -> bool:
    pipe = settings.catalog and settings.catalog.load(name)
    try:
        return bool(pipe and pipe.may_play and pipe.handles(pipe.values_of(stored)) & ~VOICE in _CLOCK_ALONE)
    except Mistake:
        return False
