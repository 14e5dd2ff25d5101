"""The routes of one scene, as the matrix and the picture of the flow show them."""

from typing import NamedTuple

from circuitklik.editor.model.draft import Draft, key_in
from klik.midi.port_names import CABLE, JACK, VIRTUAL, port_name, port_number
from klik.settings.fields import field_of
from klik.text.mistake import Mistake


class Route(NamedTuple):
    """Of one input, as written."""

    port: str
    slot: int
    pipes: tuple[tuple[str, bool], ...]  # each name, and whether it is bypassed
    to: tuple[str, ...]
    is_scenes_own: bool
    fault: str


def ports(draft: Draft, all_virtual: bool = True) -> list[str]:
    """Virtual ports that are not in use may be left out."""
    settings = draft.verdict.settings
    names = list(map(port_name, settings.ports(JACK, CABLE, VIRTUAL)))
    used = set()
    for key in draft.document.values:
        if key.endswith(".to") and (targets := _targets(draft, key)):
            used |= {key.split(".")[-2], *targets}
    return [name for name in names if all_virtual or not name.startswith("virtual") or name in used]


def routes(draft: Draft, scene: int, inputs: list[str]) -> list[Route]:
    return [_route(draft, scene, port) for port in inputs]


def connect(draft: Draft, scene: int, source: str, target: str, connected: bool) -> None:
    """A name that the matrix cannot show is dropped, as the board would refuse the whole list for it."""
    key = key_in(scene, f"{source}.to")
    others = [each for each in draft.items(key) if port_number(str(each)) != port_number(target)]
    if draft.verdict.on(key):
        others = [each for each in _targets(draft, key) if each in ports(draft) and each != target]
    draft.set(key, others + [target] * connected)


def can_connect(source: str, target: str) -> bool:
    try:
        field_of(f"{source}.to").read(target)
    except Mistake:
        return False
    return True


def _route(draft: Draft, scene: int, port: str) -> Route:
    to_key, slot_key = keys = key_in(scene, f"{port}.to"), key_in(scene, f"{port}.slot")
    try:
        slot = field_of(f"{port}.slot").read(draft.get(slot_key))
    except Mistake:
        slot = 0
    entries = draft.verdict.settings.in_scene(scene).get(f"slot{slot}.pipes") if slot else ()
    return Route(
        port,
        slot,
        tuple((name, bypassed) for name, _, bypassed in entries),
        _targets(draft, to_key),
        bool(scene) and any(map(draft.document.has, keys)),
        "; ".join(filter(None, map(draft.verdict.on, keys))),
    )


def _targets(draft: Draft, key: str) -> tuple[str, ...]:
    numbers = (port_number(str(each)) for each in draft.items(key))
    return tuple(port_name(number) for number in numbers if number >= 0)
