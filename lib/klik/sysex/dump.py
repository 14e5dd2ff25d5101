"""Function 05: which parts a dump has, and in what order."""

from klik.names import CABLE, JACK, THRU, VIRTUAL
from klik.sysex import parts
from klik.sysex.protocol import ADDRESS, ALL, EXTRAS, FRAME_RATES, LENGTH, NO_PIPE, Refusal, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from klik.settings.model import Settings
    from klik.sysex.parts import Commands


def at_address(settings: "Settings", address: bytes) -> "Commands":
    """Raises Refusal."""
    need(len(address) == 4, LENGTH)
    function, part, kind, index = address
    if address == b"\x7f\0\0\0":
        return everything(settings.copy())
    if address == b"\x0b\0\0\0":
        return parts.usb(settings)
    if function == 0x0C and part < 4 and not (kind or index):
        return parts.clock(settings, part)
    if address == b"\x0e\2\0\0":
        return [parts.idle(settings)]
    if (function, part, index) == (0x0E, 3, 0) and kind < settings.jacks:
        return parts.thru(settings, THRU + kind)
    if address == b"\x10\0\0\0":
        return parts.bus(settings)
    if (function, part) == (0x11, 1) and 1 <= kind <= 8 and index < 8:
        return parts.entry(
            kind, index, (parts.pipes(settings, kind) + [([NO_PIPE, 0, 0, 0, 0], False)] * 8)[index]
        )
    if kind < 4 and index < settings.count(kind << 4):
        if (function, part) == (0x0F, 1) and kind < 3:
            return parts.routes(settings, kind << 4 | index)
        if (function, part) == (0x11, 0):
            return [parts.attachment(settings, kind << 4 | index)]
    raise Refusal(ADDRESS)


def everything(settings: "Settings") -> "Iterator[list[int]]":
    """In the original's order, but so that it replays onto any state."""
    yield [EXTRAS, 0]
    if settings.get("bus.enabled"):  # it brings the ports that the rest names
        yield from parts.bus(settings)
    yield [0x11, 0, 1, ALL]
    yield from parts.usb(settings)
    for clock in range(4):
        yield from parts.clock(settings, clock)
    yield parts.idle(settings)
    for port in settings.ports(THRU):
        yield from parts.thru(settings, port)
    for port in settings.ports(CABLE, JACK, VIRTUAL):
        yield from parts.routes(settings, port)
    for port in settings.ports(CABLE, JACK, VIRTUAL, THRU):
        yield parts.attachment(settings, port)
    for slot in range(1, 9):
        for index, pipe in enumerate(pipe for pipe in parts.pipes(settings, slot) if pipe[0][0] != NO_PIPE):
            yield from parts.entry(slot, index, pipe)
    yield from _extras(settings)
    yield [EXTRAS, ALL]
    yield from parts.bus(settings)


def _extras(settings: "Settings") -> "Iterator[list[int]]":
    for channel in range(16):
        targets = [target - 1 for target in settings.get("channel%d.to" % (channel + 1))]
        if targets != [channel]:
            yield [EXTRAS, 1, channel] + targets
    for jack in range(settings.jacks):
        if (types := settings.get("thru%d.filter" % (jack + 1))) != 15:
            yield [EXTRAS, 2, jack, types]
    for clock in range(4):
        rate, start_stop = (settings.get("clock%d.%s" % (clock + 1, key)) for key in ("fps", "start_stop"))
        if rate != "30" or start_stop:
            yield [EXTRAS, 3, clock, FRAME_RATES.index(rate), int(start_stop)]
