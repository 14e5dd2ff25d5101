"""The loads and their targets."""

from picorig.bench.load import Load, Notes
from picorig.bench.memory import Allocation, Heap
from picorig.bench.overload import Overload
from picorig.bench.timing import Boot, Clock, Sysex
from picorig.settings import (
    EIGHT_PIPES,
    EIGHT_PIPES_VELOCITY,
    FOUR_BY_FOUR,
    FOUR_PIPES,
    FOUR_PIPES_VELOCITY,
    FULL_SLOTS,
    attach,
    six_jacks,
    slots,
    some_pipes,
    table,
)
from picorig.traffic import PLAYED_GAP_US, WIRE_GAP_US, from_host, from_jack

_FOUR = range(4)
_SIX = range(6)
_ONE_CABLE = table("usb", fold="first")
_FOUR_PIPES_EACH = FOUR_BY_FOUR + attach(jack1=1, jack2=1, jack3=1, jack4=1) + slots(FOUR_PIPES)
_BPM = 120.0
_CLOCKED = ("jack2", "jack3", "cable1")

LOADS: dict[str, Load] = {
    "jack-to-usb": Notes([from_jack(0)], PLAYED_GAP_US, median_ms=0.4, worst_ms=0.7),
    "pio-jack-to-usb": Notes([from_jack(2)], PLAYED_GAP_US, median_ms=0.4, worst_ms=0.7),
    "usb-to-jack": Notes([from_host(0)], PLAYED_GAP_US, median_ms=0.4, worst_ms=0.7),
    "thru-8-pipes": Notes(
        [from_jack(1, "jack2", velocity=EIGHT_PIPES_VELOCITY)],
        PLAYED_GAP_US,
        worst_ms=0.9,
        tables=table("jack2", to=["jack2"], slot=1) + slots(EIGHT_PIPES),
    ),
    "4-in": Notes([*map(from_jack, _FOUR)], WIRE_GAP_US, worst_ms=2),
    "4-in-4-out": Notes([*map(from_jack, _FOUR), *map(from_host, _FOUR)], WIRE_GAP_US, 10, worst_ms=6),
    "sysex-to-usb": Sysex(to_host=True, tables=_ONE_CABLE),
    "sysex-to-jack": Sysex(to_host=False, tables=_ONE_CABLE),
    "clock": Clock(
        _BPM,
        _CLOCKED,
        tables=FOUR_BY_FOUR + table("clock1", run=True, bpm=_BPM) + table("virtual1", to=_CLOCKED),
    ),
    "boot": Boot(tables=None),
    "heap-factory": Heap(50, tables=None),
    "heap-one-slot": Heap(25, menu_open=True, tables=slots(EIGHT_PIPES) + attach(jack2=1)),
    "heap-full-slots": Heap(25, menu_open=True, tables=FULL_SLOTS),
    "allocation-factory": Allocation(tables=None),
    **{f"allocation-pipes-{group + 1}": Allocation(tables=some_pipes(group, 4)) for group in range(4)},
    "4-in-4-pipes": Notes(
        [from_jack(index, velocity=FOUR_PIPES_VELOCITY) for index in _FOUR],
        PLAYED_GAP_US,
        tables=_FOUR_PIPES_EACH,
    ),
    "6-in-6-out": Notes([*map(from_jack, _SIX), *map(from_host, _SIX)], WIRE_GAP_US, tables=six_jacks()),
    "overload-wire": Overload(
        [from_jack(index, "jack2") for index in (1, 2, 3)],
        tables="".join(table(f"jack{number}", to=["jack2"]) for number in (2, 3, 4)),
    ),
    "overload-processor": Overload(
        [from_jack(index, velocity=FOUR_PIPES_VELOCITY) for index in _FOUR],
        tables=_FOUR_PIPES_EACH,
    ),
}
