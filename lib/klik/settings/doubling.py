"""Finds the outputs that get a message from the host twice while the cables are folded."""

from klik.midi.port_names import CABLE, VIRTUAL, port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings

_MAPPED = -1  # in place of cable1's slot: no other cable shares its channel map


def notes_on_doubling(settings: "Settings") -> list[str]:
    """One for each output that two cables reach through different slots."""
    fold = settings.get("usb.fold")
    if fold == "first" or settings.is_follower:
        return []
    what = "each message" if fold == "all" else "clock and other system messages"
    slots = [_slot_of(settings, cable) for cable in range(settings.cables)]
    notes = []
    first_ways: dict[int, int] = {}  # by output, the cable
    for cable in sorted(range(settings.cables), key=lambda cable: (not slots[cable], cable)):
        for output in _outputs_of(settings, cable):
            other = first_ways.setdefault(output, cable)
            if slots[other] != slots[cable]:
                name = port_name(cable)
                notes.append(
                    "Note: with no bridge, %s gets %s from the host twice, by %s and by %s. "
                    'Take it out of `to` under [%s], or write fold = "first" or separate_ports = true '
                    "under [usb]." % (port_name(output), what, port_name(other), name, name)
                )
    return notes


def _slot_of(settings: "Settings", cable: int) -> int:
    if cable == CABLE:
        for key in settings.given_keys():
            if key.startswith("channel") and settings.get(key) != settings.factory(key):
                return _MAPPED
    slot: int = settings.get(port_name(cable) + ".slot")
    return slot if slot and settings.get("slot%d.pipes" % slot) else 0


def _outputs_of(settings: "Settings", cable: int) -> list[int]:
    outputs = []
    for target in settings.targets(cable):
        outputs += [target] if target < VIRTUAL else settings.targets(target)
    return sorted(set(outputs))
