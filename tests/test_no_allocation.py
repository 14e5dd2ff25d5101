"""The firmware under the `micropython` command, whose heap can be locked.

The loop outlives a MemoryError, so a locked heap alone would hide one. Each case therefore runs twice:
with the heap free it must grow by nothing, and with it locked the same bytes must come out.
"""

import ast
import subprocess
from collections import defaultdict
from pathlib import Path
from random import Random

import pytest

from circuitklik.board.shipped import read_shipped
from circuitklik.bridge.link import Link
from circuitklik.install.firmware import drive_files
from helpers.interpreters import MICROPYTHON, needs_micropython
from helpers.patching import IDS, plugin, toml
from helpers.recorded import MessageCutter
from helpers.traffic import controllers, notes, performance, routes, sysex
from picorig.settings import SCALA_FILE

pytestmark = needs_micropython

LINES = ("order", "console", "data", "cable1", "jack1", "jack2", "jack3", "jack4")
JACKS = LINES[4:]
BLOCK = 256
WIRE_BYTES_A_MS = 3


class Board:
    """The other end of stand_ins.py, with a bridge."""

    def __init__(self, process):
        self.to_board = defaultdict(bytearray)
        self.heard = defaultdict(bytearray)
        self.link = Link()
        self._process = process
        self._now = 0

    def play(self, port, data):
        if port in LINES:
            self.to_board[port] += data
        else:
            self.link.send(int(port.removeprefix("cable")) - 1, data)

    def wait(self, duration_ms):
        for _ in range(duration_ms):
            self._now += 1
            self._trade()
            for cable, data in self.link.receive(bytes(self.heard.pop("data", b""))):
                self.heard[f"cable{cable + 1}"] += data
            self.to_board["data"] += self.link.outgoing(self._now)

    def _trade(self):
        answer = b""
        for line in LINES:
            block = self._process.stdout.read(BLOCK)
            assert len(block) == BLOCK, (block, self.heard["console"])
            if block[0]:
                self.heard[line] += block[2 : 2 + block[0]]
            del self.to_board[line][: block[1]]
            offered = self.to_board[line][: WIRE_BYTES_A_MS if line in JACKS else 128]
            answer += bytes([len(offered), *offered]).ljust(BLOCK)
        self._process.stdin.write(answer)
        self._process.stdin.flush()


def run(drive, order, played, duration_ms):
    """The bytes allocated, and each port's messages."""
    command = [MICROPYTHON, "-X", "heapsize=4M", Path(__file__).parent / "helpers/stand_ins.py", drive]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            board = Board(process)
            for _ in range(50):
                board.wait(100)
                if board.link.cables:
                    break
            board.wait(100)
            console = board.heard.pop("console", b"").decode()
            assert not any(word in console for word in ("line", "Fault", "bypassed", "is off")), console
            assert board.link.cables == 4, console
            board.play("order", order)
            board.wait(2)
            for port, messages in played.items():
                board.play(port, bytes.fromhex(" ".join(messages)))
            board.wait(duration_ms)
            board.play("order", b"R")
            board.wait(3)
        finally:
            process.kill()
    assert "console" not in board.heard
    allocated = int(board.heard.pop("order"))
    return allocated, {port: MessageCutter().feed(data) for port, data in board.heard.items()}


@pytest.fixture(scope="module", params=[False, True], ids=["as written", "shortened"])
def firmware(request):
    return drive_files("raspberry_pi_pico", None) if request.param else read_shipped()


@pytest.fixture
def both_ways(tmp_path, firmware):
    def run_both(settings, played, duration_ms=700, files=None):
        for name, data in firmware.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(data)
        for name, text in {"settings.toml": settings, **(files or {})}.items():
            (tmp_path / name).write_text(text)
        return (run(tmp_path, order, played, duration_ms) for order in (b"M", b"L"))

    return run_both


@pytest.fixture
def without_allocating(both_ways):
    def heard(*arguments):
        runs = both_ways(*arguments)
        allocated, messages = next(runs)
        assert allocated == 0
        assert next(runs) == (0, messages)
        return messages

    return heard


def everything(channel):
    system = ["F1 01", "F2 01 02", "F3 01", "F6", "FA", "F8"]
    keys = [
        f"{status | channel:X} {data}" for status, data in [(0x90, "3C 40"), (0xA0, "3C 01"), (0x80, "3C 00")]
    ]
    pedal = [f"{0xB0 | channel:X} {data}" for data in ("40 7F", "40 00", "7B 00")]
    return system + keys + pedal + performance(Random(channel), channel, 100)


def test_plain_routes_and_sysex(without_allocating):
    played = {f"{kind}{number}": everything(number) for kind in ("jack", "cable") for number in range(1, 5)}
    assert without_allocating("", played) == played


def test_backlog_drops_and_a_sysex_that_times_out(without_allocating):
    played = {jack: [*notes(250, number), sysex(200)] for number, jack in enumerate(JACKS[1:])}
    played |= {"jack1": ["F0 01"], "cable1": controllers(100), "cable2": [sysex(500)]}
    heard = without_allocating(routes(**dict.fromkeys(played, "jack2 jack3")), played, 3000)
    for messages in heard.values():
        assert {"F0 01 F7", sysex(500), *controllers(100)} <= set(messages)
        assert 500 < len(messages) < 1500


def test_slow_jacks(without_allocating):
    tables = {jack: {"sysex_pause_ms": 5, "bytes_per_second": 2500} for jack in ("jack1", "jack3")}
    heard = without_allocating(toml(**tables), {"cable1": everything(0), "cable3": everything(0)}, 2000)
    assert sorted(heard["jack1"]) == sorted(heard["jack3"]) == sorted(everything(0))


def test_clocks_and_time_code(without_allocating):
    clock = {"run": True, "mtc": True, "bpm": 250.0}
    tables = {f"clock{number}": clock for number in range(1, 5)}
    tables |= {f"virtual{number}": {"to": [f"jack{number}", f"cable{number}"]} for number in range(1, 5)}
    heard = without_allocating(toml(**tables), {"jack1": everything(0)})
    assert all(heard[jack].count("F8") > 70 and "F1 10" in heard[jack] for jack in JACKS)


def test_scenes_bypasses_and_tempos(without_allocating):
    tables = {
        "scenes": {"select": "jack1 channel 16 program", "next": "jack1 channel 16 cc 80"},
        "clock1": {"run": True},
        "slot1": ["CLKDIVD 2", "ECHO 1", "NOTECHG up 1"],
        "scene2": {"send": ["jack4 F0 01 F7 C0 05"]},
        "scene2.jack2": {"slot": 1, "to": ["jack3"]},
        "scene3.clock1": {"bpm": 200},
    }
    for number, sets in enumerate(["slot1 pipe 2 bypass", "slot1 pipe 3 bypass", "clock1 bpm"], 1):
        tables[f"control{number}"] = {"from": f"jack1 channel 16 cc {number}", "sets": sets}
    moves = [
        "CF 01",
        "BF 01 7F",
        "BF 02 7F",
        "BF 03 10",
        "BF 01 00",
        "BF 02 00",
        "BF 50 7F",
        "BF 50 00",
        "CF 00",
    ]
    heard = without_allocating(toml(**tables), {"jack1": moves * 12, "jack2": everything(1)})
    assert heard["jack4"] == ["F0 01 F7", "C0 05"] * 12
    assert heard["jack3"] and heard["cable2"]


SLOTS = {
    "slot1": [
        "MSGFLTR status exclude program",
        "NOTECHG up 1",
        "CHANMAP map 1 3",
        "VELOCHG add 3",
        "SLOTCHN 2",
    ],
    "slot2": ["CCCHANG map 1 2", "CLKDIVD 2", "LOOPBCK virtual all 1", "KBSPLIT C4 2", "VLSPLIT 64 5"],
    "slot3": [
        "VLCURV1 30 60 90 120",
        "VLCURV2 10 20 100 110",
        "VLCURV3 hard",
        "NOTERNG C1 C7",
        "CHANMAP port 2 1",
    ],
    "slot4": ["CHANCPY 3 4 5", "SCALE C major", "CHORD major", "CCSCALE 1 20 100"],
    "slot5": ["ECHO 5 2"],
    "slot6": ["ARP up 1/16"],
}


# Each group is played side by side, a list to an input.
SIDE_BY_SIDE = [
    [
        ["CONVERT cc 64 to note C2", "CONVERT bend to sysex F0 vv F7", "CONVERT note C2 to start"],
        ["CONVERT pressure to poly-pressure", "NOTEMAP C4=D4 D4=none", "PROGMAP 1=0:1:2", "CHANCE 100"],
        ["LATCH", "DISPATCH 1 3", "TUNING just.scl", "KEYVEL C2=120 C6=70", "HARMONY in C major 2"],
        ["MONO low", "LENGTH 1/32", "LENGTH 5 ms", "ARP up 1/32 1 50 67", "NOECHO drop 2", "NOECHO remember"],
    ],
    [
        ["REPEAT 20 ms", "REPEAT 1/32", "HUMANIZE 0 0", "ARP random 1/32", "MSGFLTR type exclude voice"],
        ["LFO 1 100 ms", "MSGFLTR status exclude controller", "LFO 2 1/4 saw-up"],
        ["DELAY 5 ms", "DELAY 2 clocks", "THIN 10"],
        [
            "RESCALE cc-pair 1 0 16383 0 8000",
            "RESCALE bend -8192 8191 8191 -8192",
            "RESCALE velocity 1 99 9 90",
        ],
    ],
]


@pytest.mark.parametrize("group", SIDE_BY_SIDE, ids=["notes", "time"])
def test_the_further_shipped_pipes(both_ways, group):
    tables = {f"slot{number}": pipes for number, pipes in enumerate(group, 1)}
    tables |= {jack: {"slot": number} for number, jack in enumerate(JACKS, 1)}
    more = ["B0 01 01", "B0 21 02", "C0 00", "90 30 40", "D0 01", "E0 01 02", *["F8"] * 30, "FC"]
    played = dict.fromkeys(JACKS, more + everything(0))
    # Only the locked run counts: when the heap is measured, it may hold the frames of a timer.
    _, (_, heard) = both_ways(toml(**tables), played, 1200, SCALA_FILE)
    assert all(len(heard[f"cable{number}"]) > 30 for number in range(1, 5))


def test_every_shipped_pipe(without_allocating):
    further = [pipes for group in SIDE_BY_SIDE for pipes in group]
    assert {pipe.split()[0] for pipes in [*SLOTS.values(), *further] for pipe in pipes} == set(IDS)
    slots = {"jack1": 1, "jack2": 3, "jack3": 4, "jack4": 5, "cable1": 1}
    settings = toml(
        **SLOTS,
        **{port: {"slot": slot} for port, slot in slots.items()},
        virtual1={"to": ["jack4"], "slot": 6},
        clock1={"run": True, "bpm": 300.0},
    )
    played = {port: ["90 30 40", *everything(number)] for number, port in enumerate(slots)}
    heard = without_allocating(settings, played)
    assert "94 31 43" in heard["cable1"]
    assert len(heard["cable3"]) > 2 * len(played["jack3"])
    assert len(heard["cable4"]) > 1.5 * len(played["jack4"])
    assert heard["jack4"].count("92 31 43") > 1


def test_a_pipe_that_allocates_is_caught(both_ways):
    files = {"pipes/greedy.py": plugin("send(*[status, first + 1, second])")}
    settings = toml(jack1={"slot": 1}, slot1=["GREEDY"])
    runs = both_ways(settings, {"jack1": ["90 3C 40"]}, 50, files)
    allocated, messages = next(runs)
    assert allocated > 0
    assert messages == {"cable1": ["90 3D 40"]}
    with pytest.raises(AssertionError, match="heap is locked"):
        next(runs)


SWEPT = {
    "NOTECHG up 1": "semitones",
    "VELOCHG add 1": "amount",
    "NOTERNG C-1 G9": "from",
    "RESCALE cc 1 0 127 0 127": "to-high",
    "ARP up 1/16": "gate-percent",
    "CLKDIVD 2": "ratio",
    "LENGTH 5 ms": "length",
    "CONVERT cc 2 to pressure": "source",
}


@pytest.mark.parametrize("are_played", [False, True])
def test_a_swept_knob(both_ways, are_played):
    """A pipe with no `on_change` is built for a new value when it is next played, so those get no notes."""
    swept = list(SWEPT.items())[3 * are_played :]
    tables = {"jack2": {"slot": 1}, "slot1": [pipe for pipe, _ in swept]}
    for number, (_, name) in enumerate(swept, 1):
        tables[f"control{number}"] = {"from": "jack1 channel 1 cc 20", "sets": f"slot1 pipe {number} {name}"}
    knob = [f"B0 14 {value:02X}" for value in [*range(128), *range(127, -1, -1)]]
    played = {"jack1": knob, "jack2": ["B0 01 40", "F8"] * 100 * are_played, "jack3": notes(50, 0)}
    # Only the measured run counts: `f(*values)` borrows from the heap here, but from the stack on a board.
    allocated, heard = next(both_ways(toml(**tables), played))
    assert (allocated, heard["cable3"]) == (0, played["jack3"])
    assert not are_played or len(set(heard["cable2"])) > 50


def test_no_three_values_are_assigned_at_once_for_a_message():
    """Where CircuitPython compiles the source itself, that allocates, which `micropython` would not show."""
    shipped = read_shipped()
    folders = (
        "pipes/",
        "lib/klik/toolkit/",
        *(f"lib/klik/engine/{each}/" for each in ("dispatch", "live", "slots")),
    )
    found = [
        (name, node.lineno)
        for name in shipped
        if name.startswith(folders) and name.endswith(".py")
        for function in ast.walk(ast.parse(shipped[name]))
        if isinstance(function, ast.FunctionDef) and function.name not in ("__init__", "build")
        for node in ast.walk(function)
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple) and len(node.value.elts) > 2
    ]
    assert found == []
