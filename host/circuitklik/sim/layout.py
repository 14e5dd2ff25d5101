"""Where a board's jacks are, according to its settings, and how boards are set up as a stack."""

import codecs
import re
from functools import lru_cache
from typing import NamedTuple

from circuitklik.board.pins import PINS
from klik.settings import reader
from klik.settings.model import Settings

MOST_BOARDS = 5
MOST_PORTS = 16
_MASTER_ID = 4
_TABLE = re.compile(r"""\s*\[\s*["']?([\w.]+)["']?\s*\]""")
_OVERRIDDEN = re.compile(r"""\s*["']?(enabled|id)["']?\s*=""", re.IGNORECASE)


class Layout(NamedTuple):
    """Pins are GPIO numbers, or None where the settings give none."""

    inputs: tuple[int | None, ...]
    outputs: tuple[int | None, ...]
    cables: int
    bus_inputs: tuple[int | None, ...]
    bus_output: int | None


@lru_cache(maxsize=32)
def read_layout(settings_file: bytes) -> Layout:
    settings = Settings()
    reader.read(settings_file if len(settings_file) <= reader.LARGEST_FILE else b"", settings)
    jacks = range(1, settings.local_jacks + 1)
    return Layout(
        inputs=tuple(_gpio(settings.get(f"jack{jack}.in")) for jack in jacks),
        outputs=tuple(_gpio(settings.get(f"jack{jack}.out")) for jack in jacks),
        cables=settings.cables,
        bus_inputs=tuple(map(_gpio, settings.get("bus.in"))),
        bus_output=_gpio(settings.get("bus.out")),
    )


def with_bus_on(settings_file: bytes, board: int) -> bytes:
    """Move the [bus] table to the end and set it for `board` (from 0). Other lines keep their numbers."""
    wide = settings_file.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = settings_file.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    others, bus, in_bus = [], ["[bus]", "enabled = true", f"id = {_MASTER_ID + board}"], False
    for line in re.split(r"\r\n|\r|\n", text):
        if table := _TABLE.match(line):
            in_bus = table[1].lower() == "bus"
        elif in_bus and not _OVERRIDDEN.match(line):
            bus.append(line)
        others.append("" if in_bus else line)
    return "\n".join([*others, *bus, ""]).encode()


def _gpio(name: str) -> int | None:
    pin = PINS.get(name)
    return None if pin is None else pin.number
