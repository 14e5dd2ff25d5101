"""Function 05: the settings as the commands that would set them, each without header and F7."""

from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.sysex.protocol import ADDRESS, ALL, EXTRAS, FRAME_RATES, LENGTH, NO_PIPE, Refusal, need
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from klik.settings.fields import PipeEntry
    from klik.settings.model import Settings

    Commands = Iterable[list[int]]

_NONE = NO_PIPE, bytes(4)


def at_address(settings: "Settings", address: bytes) -> "Commands":
    """Raises Refusal."""
    need(len(address) == 4, LENGTH)
    function, part, kind, index = address
    if address == b"\x7f\0\0\0":
        return everything(settings.copy())
    if address == b"\x0b\0\0\0":
        return _usb(settings)
    if function == 0x0C and part < 4 and not (kind or index):
        return _clock(settings, part)
    if address == b"\x0e\2\0\0":
        return [_idle(settings)]
    if (function, part, index) == (0x0E, 3, 0) and kind < settings.jacks:
        return _thru(settings, THRU + kind)
    if address == b"\x10\0\0\0":
        return _bus(settings)
    if (function, part) == (0x11, 1) and 1 <= kind <= 8 and index < 8:
        entries = settings.get("slot%d.pipes" % kind)
        if index >= len(entries):
            return _entry(kind, index, _NONE, False)
        return _entry(kind, index, _pipe(settings, entries[index]), entries[index][2])
    if kind < 4 and index < settings.count(kind << 4):
        if (function, part) == (0x0F, 1) and kind < 3:
            return _routes(settings, kind << 4 | index)
        if (function, part) == (0x11, 0):
            return [_attachment(settings, kind << 4 | index)]
    raise Refusal(ADDRESS)


def everything(settings: "Settings") -> "Iterator[list[int]]":
    """In the original's order, but so that it replays onto any state. An empty command is a pause."""
    yield [EXTRAS, 0]
    if settings.get("bus.enabled"):  # it brings the ports that the rest names
        yield from _bus(settings)
    yield [0x11, 0, 1, ALL]
    yield from _usb(settings)
    for clock in range(4):
        yield from _clock(settings, clock)
    yield _idle(settings)
    for port in settings.ports(THRU):
        yield from _thru(settings, port)
    for port in settings.ports(CABLE, JACK, VIRTUAL):
        yield from _routes(settings, port)
    for port in settings.ports(CABLE, JACK, VIRTUAL, THRU):
        yield _attachment(settings, port)
    for slot in range(1, 9):
        yield from _slot(settings, slot)
    yield from _extras(settings)
    yield [EXTRAS, ALL]
    yield from _bus(settings)


def _slot(settings: "Settings", slot: int) -> "Iterator[list[int]]":
    """Pipes in words are inserted last, so that a device that ignores those still takes all the others."""
    in_bytes, in_words = 0, []
    for written in settings.get("slot%d.pipes" % slot):
        pipe = _pipe(settings, written)
        if pipe is _NONE:
            yield []
        elif isinstance(pipe[1], bytes):
            yield from _entry(slot, in_bytes, pipe, written[2])
            in_bytes += 1
        else:
            in_words.append((pipe, written[2], in_bytes))
            yield []
    for earlier, (pipe, bypassed, index) in enumerate(in_words):
        yield from _entry(slot, earlier + index, pipe, bypassed)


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


def _nibbles(value: int, count: int) -> list[int]:
    return [value >> 4 * place & 15 for place in range(count - 1, -1, -1)]


def _usb(settings: "Settings") -> "Commands":
    ids = _nibbles(settings.get("usb.vid"), 4) + _nibbles(settings.get("usb.pid"), 4)
    return [0x0B, 0] + list(settings.get("usb.product").encode()), [0x0B, 1] + ids


def _clock(settings: "Settings", index: int) -> "Commands":
    run, bpm, mtc = (int(settings.get("clock%d.%s" % (index + 1, key))) for key in ("run", "bpm", "mtc"))
    return [0x0C, 0, index, run], [0x0C, 1, index] + _nibbles(bpm, 3), [0x0C, 2, index, mtc]


def _idle(settings: "Settings") -> list[int]:
    return [0x0E, 2, settings.get("thru.idle_seconds") // 15]


def _lists(start: list[int], targets: list[int], kinds: range) -> list[list[int]]:
    return [start + [kind] + [target & 15 for target in targets if target >> 4 == kind] for kind in kinds]


def _thru(settings: "Settings", port: int) -> "Commands":
    start, targets = [0x0E, 3, port & 15], settings.targets(port)
    disabled = bool(targets) and not settings.get(port_name(port) + ".enabled")
    return _lists(start, targets, range(1, 3)) + [start] * disabled


def _routes(settings: "Settings", port: int) -> "Commands":
    return _lists([0x0F, 1, port >> 4, port & 15], settings.targets(port), range(3 if port < VIRTUAL else 2))


def _attachment(settings: "Settings", port: int) -> list[int]:
    return [0x11, 0, 2, port >> 4, port & 15, settings.get(port_name(port) + ".slot")]


def _bus(settings: "Settings") -> "Commands":
    return [0x10, 0, int(settings.get("bus.enabled"))], [0x10, 1, settings.get("bus.id")]


def _pipe(settings: "Settings", written: "PipeEntry") -> "tuple[int, bytes | str]":
    """A pipe's ID and values. One that a command could not add now shows as none."""
    name, values, _ = written
    try:
        if pipe := settings.catalog and settings.catalog.load(name):
            values = pipe.read(values) if isinstance(values, str) else values
            if all(settings.exists(port) for port in pipe.check(values)):
                return pipe.id, values
    except Mistake:
        pass
    except MemoryError:  # for a second look at values that were checked when they were set
        if settings.catalog:
            return settings.catalog.id_of(name), values
    return _NONE


def _entry(slot: int, index: int, pipe: "tuple[int, bytes | str]", bypassed: bool) -> "Commands":
    number, stored = pipe
    if isinstance(stored, str):
        from klik.sysex.pipe_words import commands

        return commands(slot, index, number, stored, bypassed)
    return [0x11, 1, 1, slot, index, number] + list(stored), [0x11, 1, 5, slot, index, int(bypassed)]
