"""The parts of a dump: each setting as the commands that would set it, without header and F7."""

from klik.names import VIRTUAL, port_name
from klik.settings import Mistake
from klik.sysex.protocol import NO_PIPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from klik.settings.model import Settings

    Commands = Iterable[list[int]]


def _nibbles(value: int, count: int) -> list[int]:
    return [value >> 4 * place & 15 for place in range(count - 1, -1, -1)]


def usb(settings: "Settings") -> "Commands":
    ids = _nibbles(settings.get("usb.vid"), 4) + _nibbles(settings.get("usb.pid"), 4)
    return [0x0B, 0] + list(settings.get("usb.product").encode()), [0x0B, 1] + ids


def clock(settings: "Settings", index: int) -> "Commands":
    run, bpm, mtc = (int(settings.get("clock%d.%s" % (index + 1, key))) for key in ("run", "bpm", "mtc"))
    return [0x0C, 0, index, run], [0x0C, 1, index] + _nibbles(bpm, 3), [0x0C, 2, index, mtc]


def idle(settings: "Settings") -> list[int]:
    return [0x0E, 2, settings.get("thru.idle_seconds") // 15]


def _lists(start: list[int], targets: list[int], kinds: range) -> list[list[int]]:
    return [start + [kind] + [target & 15 for target in targets if target >> 4 == kind] for kind in kinds]


def thru(settings: "Settings", port: int) -> "Commands":
    start, targets = [0x0E, 3, port & 15], settings.targets(port)
    disabled = bool(targets) and not settings.get(port_name(port) + ".enabled")
    return _lists(start, targets, range(1, 3)) + [start] * disabled


def routes(settings: "Settings", port: int) -> "Commands":
    return _lists([0x0F, 1, port >> 4, port & 15], settings.targets(port), range(3 if port < VIRTUAL else 2))


def attachment(settings: "Settings", port: int) -> list[int]:
    return [0x11, 0, 2, port >> 4, port & 15, settings.get(port_name(port) + ".slot")]


def bus(settings: "Settings") -> "Commands":
    return [0x10, 0, int(settings.get("bus.enabled"))], [0x10, 1, settings.get("bus.id")]


def pipes(settings: "Settings", slot: int) -> list[tuple[list[int], bool]]:
    """Each pipe's ID and values, and its bypass. One that a command could not add now shows as none."""
    found = []
    for name, values, bypassed in settings.get("slot%d.pipes" % slot):
        shown = [NO_PIPE, 0, 0, 0, 0]
        try:
            if pipe := settings.catalog and settings.catalog.load(name):
                values = pipe.read(values) if isinstance(values, str) else values
                if all(settings.exists(port) for port in pipe.check(values)):
                    shown = [pipe.id] + list(values)
        except Mistake:
            pass
        except MemoryError:  # for a second look at values that were checked when they were set
            if settings.catalog and isinstance(values, bytes):
                shown = [settings.catalog.id_of(name)] + list(values)
        found.append((shown, bypassed))
    return found


def entry(slot: int, index: int, pipe: tuple[list[int], bool]) -> "Commands":
    return [0x11, 1, 1, slot, index] + pipe[0], [0x11, 1, 5, slot, index, int(pipe[1])]
