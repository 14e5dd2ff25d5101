"""What each kind of pipe costs on the emulated Pico.

usage: PYTHONPATH=rig python benchmarks/pipe_cost.py UF2
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from picorig.firmware import boot, fill_drive, settings_file
from picorig.settings import attach, slots
from picorig.traffic import PLAYED_GAP_US, Traffic, from_jack

_SECONDS = 2
_HEAD = "from klik.pipe import NOTES\nID = 0x40\nHANDLES = NOTES\n"
_ON_BYTES = _HEAD + "def build(send):\n    return lambda status, note, value: send(status, note, value)\n"
_ON_OBJECTS = _HEAD + "import adafruit_midi.note_on\ndef transform(message):\n    return message\n"
_KINDS = {
    "None": ([], ""),
    "A shipped one, `NOTECHG up 0`": (["NOTECHG up 0"], ""),
    "Your own, with `build`": (["MINE"], _ON_BYTES),
    "Your own, with `transform`": (["MINE"], _ON_OBJECTS),
}


def measure(uf2: Path, drive: Path, pipes: list[str], source: str) -> str:
    files = settings_file(drive, slots(pipes) + attach(jack1=1))
    with boot(uf2, drive, files | ({"pipes/mine.py": source} if source else {})) as pico:
        free_kb = pico.free_heap() / 1024
        traffic = Traffic([from_jack(0)], PLAYED_GAP_US, _SECONDS)
        pico.start_profile()
        traffic.play(pico)
        allocations = sum(line.allocations for line in pico.finish_profile())
        tally, _ = traffic.finish(pico)
    if not tally.intact:
        return f"{tally.lost} lost, {tally.wrong} wrong | | |"
    each = allocations / tally.expected
    return f"{tally.median_ms:.2f} ms | {tally.worst_ms:.2f} ms | {each:.0f} | {free_kb:.0f} KB"


def main() -> None:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_file():
        sys.exit("Give the path of CircuitPython's UF2 for the Raspberry Pi Pico.")
    print("| Pipe | Median delay | Worst delay | Allocations a message | Free heap |\n|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        drive = fill_drive(Path(scratch), Path(sys.argv[1]))
        for kind, (pipes, source) in _KINDS.items():
            print(f"| {kind} | {measure(Path(sys.argv[1]), drive, pipes, source)} |", flush=True)


if __name__ == "__main__":
    main()
