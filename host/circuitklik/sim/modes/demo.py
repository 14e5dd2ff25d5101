"""`klik sim --demo`: a keyboard on jack1 plays a short piece, and pipes make a bass and chords of them."""

from collections import defaultdict

from rich.console import Console
from rich.table import Table

from circuitklik.midi.scores import Event, Score
from circuitklik.sim.modes.player import perform, summary
from circuitklik.sim.simulator import Simulator
from klik.midi.words import note_name

SETTINGS = """\
[jack1]
to = ["cable1", "virtual1", "virtual2"]

[virtual1]
to = ["jack2"]
slot = 1

[virtual2]
to = ["jack3"]
slot = 2

[slot1]
pipes = ["NOTERNG C0 B3", "NOTECHG down 12"]

[slot2]
pipes = ["NOTERNG C4 C8", "CHORD major", "SCALE C major"]
"""
_BEAT_MS = 500
_HELD_MS = 450
_PIECE = ((48, 64), (67,), (45, 69), (64,), (53, 65), (55, 62), (48, 60))  # the keys of each beat


def run_demo() -> None:
    console = Console(markup=False, highlight=False, soft_wrap=True)
    console.print("Booting the firmware on a simulated Pico 2, with this settings.toml:\n")
    console.print("\n".join(f"    {line}".rstrip() for line in SETTINGS.splitlines()))
    piece = _piece()
    with Simulator(files={"settings.toml": SETTINGS}) as simulator:
        heard = perform(simulator, [("jack1", piece)])
        console.print(simulator.take_console().replace("\r\n", "\n"))
    console.print("A keyboard plays into jack1. The computer gets it all, jack2 a bass and jack3 chords:\n")
    console.print(_table({"into jack1": piece} | {f"out of {port}": score for port, score in heard.items()}))
    console.print("", *summary(heard), sep="\n")
    console.print("\nPlay a file of your own with: klik sim song.mid --to jack1")


def _piece() -> Score:
    return [
        Event(beat * _BEAT_MS + delay, bytes([status, key, velocity]))
        for beat, keys in enumerate(_PIECE)
        for delay, status, velocity in ((0, 0x90, 96), (_HELD_MS, 0x80, 0))
        for key in keys
    ]


def _table(columns: dict[str, Score]) -> Table:
    beats: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for title, score in columns.items():
        for time_ms, message in score:
            if message[0] & 0xF0 == 0x90 and message[2]:
                beats[round(time_ms / _BEAT_MS)][title].append(note_name(message[1]))
    table = Table("beat", *columns)
    for beat, notes in sorted(beats.items()):
        table.add_row(str(beat + 1), *(" ".join(notes[title]) for title in columns))
    return table
