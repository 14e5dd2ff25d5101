"""Finds the messages that arrive twice only because the cables are folded onto one port.

It counts the copies that `klik.engine.planning` would deliver, with the fold and without it. It follows
routes alone, and takes every slot to pass all that it gets.
"""

from klik.midi.port_names import CABLE, JACK, VIRTUAL, port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.settings.model import Settings

_MAPPED = -1  # in place of cable1's slot: no other cable shares its channel map


def notes_on_doubling(settings: "Settings") -> "Iterator[str]":
    """One for each doubling, which names the first scene that has it."""
    if settings.get("usb.fold") == "first" or settings.is_follower:
        return
    known = set()
    for scene in settings.scenes():
        for doubling in _doublings(settings.in_scene(scene)):
            if doubling not in known:
                known.add(doubling)
                output, what, cables = doubling
                yield (
                    "Note: with no bridge, %s gets %s more than once%s, by %s. Take away all but one of "
                    'those routes, or write fold = "first" or separate_ports = true under [usb].'
                    % (
                        "the computer" if output == CABLE else port_name(output),
                        what,
                        " in scene%d" % scene if scene > 1 else "",
                        " and by ".join(map(port_name, cables)),
                    )
                )


def _doublings(settings: "Settings") -> "Iterator[tuple[int, str, tuple[int, ...]]]":
    """Each as the output, what it gets, and the cables by which it does."""
    cables = settings.ports(CABLE)
    alone = [_deliveries(settings, [cable]) for cable in cables]
    by_slot: dict[int, list[int]] = {}
    for cable in cables:
        slot = _MAPPED if cable == CABLE and _maps_channels(settings) else _slot_of(settings, cable)
        by_slot.setdefault(slot, []).append(cable)
    together = [each for group in by_slot.values() for each in _deliveries(settings, group)]
    what = "the computer's " + ("messages" if settings.get("usb.fold") == "all" else "clock and sysex")
    for output in [CABLE] + settings.ports(JACK):
        ports = cables if output == CABLE else [output]
        copies = [_copies_apart(deliveries, ports) for deliveries in alone]
        if _copies_folded(together, ports) > max(copies):
            yield output, what, tuple(cable for cable in cables if copies[cable])
    for jack in settings.ports(JACK):
        deliveries = _deliveries(settings, [jack])
        if _copies_folded(deliveries, cables) > _copies_apart(deliveries, cables):
            reached = tuple(cable for cable in cables if _copies_apart(deliveries, [cable]))
            yield CABLE, port_name(jack) + "'s messages", reached


def _deliveries(settings: "Settings", inputs: list[int]) -> list[list[int]]:
    """The outputs of inputs that act as one, as a list for each time that a message is handed to some."""
    targets = {target for port in inputs for target in settings.targets(port)}
    virtuals = [target for target in targets if target >= VIRTUAL]
    deliveries = [list(targets.difference(virtuals))] + [settings.targets(port) for port in virtuals]
    if any(_slot_of(settings, port) for port in virtuals):
        return deliveries
    return [[output for outputs in deliveries for output in outputs]]


def _copies_folded(deliveries: list[list[int]], ports: list[int]) -> int:
    """Folded ports are merged within a delivery, but not from one to the next."""
    return sum(max(outputs.count(port) for port in ports) for outputs in deliveries)


def _copies_apart(deliveries: list[list[int]], ports: list[int]) -> int:
    """The most that any one of the ports gets."""
    return max(sum(outputs.count(port) for outputs in deliveries) for port in ports)


def _maps_channels(settings: "Settings") -> bool:
    keys = [key for key in settings.given_keys() if key.startswith("channel")]
    return any(settings.get(key) != settings.factory(key) for key in keys)


def _slot_of(settings: "Settings", port: int) -> int:
    slot: int = settings.get(port_name(port) + ".slot")
    return slot if slot and settings.get("slot%d.pipes" % slot) else 0
