"""Finds a board's CIRCUITPY drive, and reads what CircuitPython has noted on it."""

import os
import re
import string
import sys
from glob import glob
from pathlib import Path

from circuitklik.errors import KlikError
from klik.drivers.usb.support import refusal

_MOUNT_POINTS = (
    [f"{letter}:\\" for letter in string.ascii_uppercase[2:]]
    if sys.platform == "win32"
    else ["/Volumes/*", "/media/*", "/media/*/*", "/run/media/*/*", "/mnt/*", "/mnt/chromeos/removable/*"]
)
NEEDS_CIRCUITPYTHON = "copy CircuitPython's UF2 file onto it, and wait for the CIRCUITPY drive"


def find_drives() -> list[Path]:
    """A renamed drive counts; a folder with a copy of one does not, nor does an empty mount point."""
    drives = [place for place in _places() if os.path.ismount(place) or place.name.startswith("CIRCUITPY")]
    return [drive for drive in drives if major_version(drive)]


def find_drive() -> Path:
    drives = find_drives()
    if len(drives) == 1:
        return drives[0]
    if drives:
        raise KlikError(f"Several boards are plugged in: name {' or '.join(map(str, drives))}.")
    for place in filter(is_bootloader, _places()):
        raise KlikError(f"{place} is a board's bootloader: {NEEDS_CIRCUITPYTHON}.")
    raise KlikError("No CIRCUITPY drive is mounted: plug in a board that runs CircuitPython, or name a path.")


def is_bootloader(folder: Path) -> bool:
    return os.path.isfile(folder / "INFO_UF2.TXT")


def major_version(drive: Path) -> int | None:
    return int(major) if (major := _noted(drive, r"CircuitPython (\d+)\.")) else None


def version(drive: Path) -> str | None:
    return _noted(drive, r"CircuitPython (\d+\.\S+)")


def board_id(drive: Path) -> str | None:
    return _noted(drive, r"Board ID: ?(\S+)")


def why_no_separate_ports(drive: Path) -> str:
    """A sentence; "" if the board can have them, or the folder is no board's."""
    found = version(drive)
    reason = found and refusal(found, _noted(drive, r"CircuitPython [^;\n]*;(.*)") or "")
    return f"The separate USB ports will stay off, so the cables share one port: {reason}." if reason else ""


def _places() -> list[Path]:
    return sorted({Path(place).resolve() for pattern in _MOUNT_POINTS for place in glob(pattern)})


def _noted(drive: Path, pattern: str) -> str | None:
    try:
        found = re.search(pattern, (drive / "boot_out.txt").read_text("utf-8", errors="replace"))
    except OSError:
        return None
    return found[1] if found else None
