"""Every load, under the heading that it has in the manual."""

from picobench.loads.changes import MenuChanges, SysexChanges
from picobench.loads.load import Load, Notes
from picobench.loads.memory import Allocation, Heap
from picobench.loads.overload import Overload
from picobench.loads.scenes import SceneChange
from picobench.loads.timing import Boot, Clock, Sysex
from picorig.settings import (
    EACH_PIPE,
    EIGHT_PIPES,
    EIGHT_PIPES_VELOCITY,
    FOUR_BY_FOUR,
    FOUR_PIPES,
    FOUR_PIPES_VELOCITY,
    FULL_SLOTS,
    LIVE_SET,
    attach,
    every_pipe,
    scenes,
    separate_ports,
    six_jacks,
    slots,
    some_pipes,
    table,
)
from picorig.traffic import PLAYED_GAP_US, WIRE_GAP_US, Part, from_cable, from_host, from_jack, to_cable

_FOUR = range(4)
_SIX = range(6)
_BPM = 120.0
_CLOCKED = ("jack2", "jack3", "cable1")

_ONE_CABLE = table("usb", fold="first")
_ALL_JACKS_IN_SLOT_1 = attach(jack1=1, jack2=1, jack3=1, jack4=1)
_FOUR_PIPES_EACH = FOUR_BY_FOUR + _ALL_JACKS_IN_SLOT_1 + slots(FOUR_PIPES)
_ONE_SLOT = slots(EIGHT_PIPES) + attach(jack1=1)
_OWN_PIPE = slots(["MINE"]) + attach(jack1=1)
_FOUR_PORTS = separate_ports(4)
_PIPE_GROUPS = [[*EACH_PIPE.values()][first::8] for first in range(8)]  # few enough in each for a Pico

_HEAD = "from klik.pipe import NOTES\nID = 0x40\nHANDLES = NOTES\n"
_ON_BYTES = _HEAD + "def build(send):\n    return lambda status, note, value: send(status, note, value)\n"
_ON_OBJECTS = _HEAD + "import adafruit_midi.note_on\ndef transform(message):\n    return message\n"


def _four_jacks(velocity: int = 64) -> list[Part]:
    return [from_jack(index, velocity=velocity) for index in _FOUR]


_PLAIN_ROUTES: dict[str, Load] = {
    "jack-to-usb": Notes(
        "Played traffic from `jack1`, a UART, to the computer", [from_jack(0)], PLAYED_GAP_US
    ),
    "pio-jack-to-usb": Notes("The same from `jack3`, which is on PIO", [from_jack(2)], PLAYED_GAP_US),
    "usb-to-jack": Notes("Played traffic from the computer to `jack1`", [from_host(0)], PLAYED_GAP_US),
    "4-in": Notes("Four jacks at wire rate to the computer", _four_jacks(), WIRE_GAP_US),
    "4-in-4-out": Notes(
        "Four jacks at wire rate each way, for 10 s",
        [*_four_jacks(), *map(from_host, _FOUR)],
        WIRE_GAP_US,
        10,
    ),
    "6-in-6-out": Notes(
        "Six jacks at wire rate each way, for 10 s",
        [*map(from_jack, _SIX), *map(from_host, _SIX)],
        WIRE_GAP_US,
        10,
        tables=table("usb", cables=6, fold=[str(channel) for channel in range(9, 15)]) + six_jacks(),
    ),
    "sysex-to-usb": Sysex("One sysex of 16 KB from `jack1` to the computer", True, tables=_ONE_CABLE),
    "sysex-to-jack": Sysex("One sysex of 16 KB from the computer to `jack1`", False, tables=_ONE_CABLE),
    "clock": Clock(
        "A clock at 120 bpm to two jacks and the computer, beside played traffic, for 5 s",
        _BPM,
        _CLOCKED,
        tables=FOUR_BY_FOUR + table("clock1", run=True, bpm=_BPM) + table("virtual1", to=_CLOCKED),
    ),
}

_PIPES: dict[str, Load] = {
    "one-pipe": Notes(
        "Played traffic from `jack1` to the computer through `NOTECHG up 0`",
        [from_jack(0)],
        PLAYED_GAP_US,
        tables=slots(["NOTECHG up 0"]) + attach(jack1=1),
    ),
    "own-pipe": Notes(
        "The same through a pipe of your own, with `build`",
        [from_jack(0)],
        PLAYED_GAP_US,
        tables=_OWN_PIPE,
        pipe=_ON_BYTES,
    ),
    "own-pipe-objects": Notes(
        "The same through a pipe of your own, with `transform`",
        [from_jack(0)],
        PLAYED_GAP_US,
        tables=_OWN_PIPE,
        pipe=_ON_OBJECTS,
    ),
    "thru-8-pipes": Notes(
        "Played traffic from `jack2` to `jack2` through eight pipes",
        [from_jack(1, "jack2", velocity=EIGHT_PIPES_VELOCITY)],
        PLAYED_GAP_US,
        tables=table("jack2", to=["jack2"], slot=1) + slots(EIGHT_PIPES),
    ),
    "4-in-4-pipes": Notes(
        "Played traffic from four jacks to the computer, each through four pipes",
        _four_jacks(FOUR_PIPES_VELOCITY),
        PLAYED_GAP_US,
        tables=_FOUR_PIPES_EACH,
    ),
    "4-in-8-pipes": Notes(
        "Four jacks at wire rate to the computer, each through eight pipes",
        _four_jacks(EIGHT_PIPES_VELOCITY),
        WIRE_GAP_US,
        tables=FOUR_BY_FOUR + _ALL_JACKS_IN_SLOT_1 + slots(EIGHT_PIPES),
    ),
}

_SEPARATE_PORTS: dict[str, Load] = {
    "ports-jack-to-usb": Notes(
        "Played traffic from `jack2` to the second of four ports",
        [to_cable(1)],
        PLAYED_GAP_US,
        tables=_FOUR_PORTS,
        usb_ports=4,
    ),
    "ports-usb-to-jack": Notes(
        "Played traffic from that port to `jack2`",
        [from_cable(1)],
        PLAYED_GAP_US,
        tables=_FOUR_PORTS,
        usb_ports=4,
    ),
    "ports-4-in-4-out": Notes(
        "Four jacks and four ports at wire rate each way, for 10 s",
        [*map(to_cable, _FOUR), *map(from_cable, _FOUR)],
        WIRE_GAP_US,
        10,
        tables=_FOUR_PORTS,
        usb_ports=4,
    ),
    "ports-6-in-6-out": Notes(
        "Six jacks and six of sixteen ports at wire rate each way, for 10 s",
        [*map(to_cable, _SIX), *map(from_cable, _SIX)],
        WIRE_GAP_US,
        10,
        tables=separate_ports(16) + six_jacks(),
        usb_ports=16,
        large=True,
    ),
    "ports-boot": Boot("Reset to first message, with four ports", tables=_FOUR_PORTS, usb_ports=4),
    "ports-heap": Heap("Free heap with four ports", tables=_FOUR_PORTS, usb_ports=4),
}

_CHANGES: dict[str, Load] = {
    "change-by-sysex": SysexChanges(
        "A route, a slot filled pipe by pipe, a clock, thru, a dump and its restoring, beside `4-in`"
    ),
    "change-by-menu": MenuChanges(
        "Opening the menu, and the same changes and dump by its keys, beside `4-in`"
    ),
    "scene-change": SceneChange(
        "Program changes among three scenes, one with eight pipes", 3, tables=scenes(3, EIGHT_PIPES)
    ),
    "scene-change-32": SceneChange(
        "The same among 32 scenes, sixteen with eight pipes", 32, tables=scenes(32, EIGHT_PIPES), large=True
    ),
}

_START: dict[str, Load] = {
    "boot": Boot("Reset to first message, with factory settings", tables=None),
    "boot-8-pipes": Boot("The same through a slot of eight pipes", tables=_ONE_SLOT),
}

_MEMORY: dict[str, Load] = {
    "heap-factory": Heap("Free heap with factory settings", tables=None),
    "heap-one-slot": Heap("With a slot of eight pipes, and the menu open", True, tables=_ONE_SLOT),
    "heap-full-slots": Heap("With eight such slots, and the menu open", True, tables=FULL_SLOTS),
    "heap-live-set": Heap(
        "With four ports, three scenes, two controls and slots of four pipes", tables=LIVE_SET, usb_ports=4
    ),
    "heap-every-pipe": Heap(
        "With every shipped pipe in eight slots, two clocks, and the menu open",
        True,
        tables=every_pipe(),
        large=True,
    ),
    "allocation-factory": Allocation("Every kind of message into four jacks and the computer", tables=None),
    **{
        f"allocation-pipes-{group + 1}": Allocation(
            f"The same with a clock, time code and {', '.join(words.split()[0] for words in pipes)}",
            tables=some_pipes(pipes),
        )
        for group, pipes in enumerate(_PIPE_GROUPS)
    },
}

_OVERLOAD: dict[str, Load] = {
    "overload-wire": Overload(
        "Three jacks at wire rate, merged onto one",
        [from_jack(index, "jack2") for index in (1, 2, 3)],
        tables="".join(table(f"jack{number}", to=["jack2"]) for number in (2, 3, 4)),
    ),
    "overload-processor": Overload(
        "Four jacks at wire rate to the computer, through a pipe of your own",
        _four_jacks(),
        tables=FOUR_BY_FOUR + _ALL_JACKS_IN_SLOT_1 + slots(["MINE"]),
        pipe=_ON_BYTES,
    ),
}

GROUPS = {
    "Plain routes": _PLAIN_ROUTES,
    "Pipes": _PIPES,
    "Separate USB ports": _SEPARATE_PORTS,
    "Changes while playing": _CHANGES,
    "Start": _START,
    "Free memory": _MEMORY,
    "Overload": _OVERLOAD,
}
LOADS = {name: load for loads in GROUPS.values() for name, load in loads.items()}
