"""Port numbers and their names. A number is a kind plus an index from 0, as in sysex."""

from micropython import const

CABLE = const(0x00)
JACK = const(0x10)
VIRTUAL = const(0x20)
THRU = const(0x30)  # a jack's input while thru is on
BUS = const(0x40)  # on a follower: the master's end of each of its jacks

KIND_NAMES = ("cable", "jack", "virtual", "thru", "bus")


def port_name(number: int) -> str:
    return KIND_NAMES[number >> 4] + str((number & 15) + 1)


def split_number(word: str) -> tuple[str, int]:
    """`jack2` as its kind and its number; the number is 0 where there is none."""
    kind = word.rstrip("0123456789")
    digits = word[len(kind) :]
    return kind.rstrip(" _-"), int(digits) if 0 < len(digits) < 4 else 0


def port_number(name: str) -> int:
    """The number of a cable, jack or virtual port, or -1."""
    kind, number = split_number(name.strip().lower())
    if kind in KIND_NAMES[:3] and 1 <= number <= (8 if kind == "virtual" else 16):
        return KIND_NAMES.index(kind) << 4 | number - 1
    return -1
