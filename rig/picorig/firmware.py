"""CircuitKlik on the emulated board: its drive, its pins, starting it, and its console."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from picorig.pico import Files, Pico, RigError

IN_PINS = (1, 5, 7, 9, 11, 13)
OUT_PINS = (0, 4, 6, 8, 10, 12)
PROBE = bytes([0xB0, 1, 0])
SETTLE_MS = 200
PROMPT = "menu> "
NO_ROOM = re.compile(r"not enough memory|MemoryError|no room")
_TITLE = re.compile(r"\x1b\].*?\x1b\\")  # which CircuitPython gives the terminal's window
_COMPLAINT = re.compile(r"Traceback|Error\b|Fault in|\bline \d+|is not used|watchdog")
_LONGEST_BOOT_MS = 20_000
_KLIK = Path(sys.executable).with_name("klik")


class NoRoomError(RigError):
    """The firmware says that its heap does not hold what was asked."""


class Identity(NamedTuple):
    board: str
    boot_out: str


@cache
def identify(uf2: Path) -> Identity:
    """The board that a UF2 is for, and the boot_out.txt that it writes on an empty drive."""
    with Pico(uf2) as pico:
        for _ in range(_LONGEST_BOOT_MS // 100):
            if pico.step(100)[1].channels:
                return Identity(pico.board, pico.read_file("boot_out.txt"))
    raise RigError(f"{uf2} does not start, or is not CircuitPython")


def fill_drive(folder: Path, uf2: Path, as_written: bool = False) -> Path:
    """Run `klik install` on a folder that looks like this CircuitPython's drive."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "boot_out.txt").write_bytes(identify(uf2).boot_out.encode())
    command = [str(_KLIK), "install", str(folder), *["--as-written"] * as_written]
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if result.returncode:
        raise RigError(f"klik install failed:\n{result.stdout}{result.stderr}")
    return folder


def settings_file(drive: Path, tables: str | None) -> dict[str, str]:
    """The drive's settings.toml with these tables in place of its own. None leaves it as it is."""
    if tables is None:
        return {}
    path = drive / "settings.toml"
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return {path.name: re.split(r"^\[", text, flags=re.MULTILINE)[0] + tables}


def boot(uf2: Path, drive: Path, files: Files) -> Pico:
    """A board that has found nothing wrong, SETTLE_MS after it was first seen to route."""
    pico = Pico(uf2, drive, files)
    try:
        console = await_routing(pico)
        pico.run(SETTLE_MS)
        check_console(console + pico.take().console)
    except RigError:
        pico.close()
        raise
    return pico


def check_console(console: str) -> None:
    console = _TITLE.sub("", console)
    if NO_ROOM.search(console):
        raise NoRoomError(f"the firmware runs out of memory:\n{console}")
    if _COMPLAINT.search(console):
        raise RigError(f"the firmware complains:\n{console}")


def await_routing(pico: Pico) -> str:
    """Play into jack1 every 10 ms until the host gets something. Returns the console's text."""
    console = ""
    for _ in range(_LONGEST_BOOT_MS // 10):
        pico.send(IN_PINS[0], PROBE)
        output, _ = pico.step(10)
        console += output.console
        if output.midi:
            return console
        if "Press any key to enter the REPL" in console:
            break
    check_console(console)
    raise RigError(f"nothing came through from jack1. The console says:\n{console}")


def type_keys(pico: Pico, keys: str) -> str:
    """Type in the menu, and return its answer, up to the next prompt."""
    pico.send("console", keys.encode())
    answer = ""
    for _ in range(_LONGEST_BOOT_MS // 100):
        pico.run(100)
        answer += pico.take().console
        check_console(answer)
        if answer.endswith(PROMPT):
            return answer
    raise RigError(f"the console does not finish its answer to {keys!r}:\n{answer}")
