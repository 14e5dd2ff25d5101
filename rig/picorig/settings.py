"""The settings under which the board is measured and checked."""

import json
import re
from collections.abc import Sequence

from picorig.firmware import IN_PINS, OUT_PINS


def table(name: str, /, **keys: object) -> str:
    return f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def slots(*contents: Sequence[str]) -> str:
    return "".join(table(f"slot{number}", pipes=pipes) for number, pipes in enumerate(contents, 1))


def six_jacks() -> str:
    """Six pairs of jacks, and a cable for each."""
    return "".join(
        table(f"cable{number}", to=[f"jack{number}"])
        + table(f"jack{number}", **{"in": f"GP{pin}", "out": f"GP{out}", "to": [f"cable{number}"]})
        for number, (pin, out) in enumerate(zip(IN_PINS, OUT_PINS, strict=True), 1)
    )


def separate_ports(cables: int) -> str:
    return table("usb", separate_ports=True, cables=cables)


def scenes(count: int, pipes: Sequence[str]) -> str:
    """Program changes on jack1 choose the scene. In those with even numbers, jack2 passes through pipes."""
    text = table("scenes", select="jack1 channel 16 program")
    for number in range(2, count + 1):
        text += table(f"scene{number}", name=f"Song {number}")
        if number % 2 == 0:
            text += table(f"scene{number}.jack2", slot=1) + table(f"scene{number}.slot1", pipes=pipes)
    return text


def with_separate_ports(text: str) -> str:
    """The same settings, with a class-compliant port for each cable."""
    text = re.sub(r"^separate_ports = false\n", "", text, flags=re.MULTILINE)  # as it is shipped
    if re.search(r"^\s*separate_ports\s*=", text, re.MULTILINE):
        return text
    line = "separate_ports = true\n"
    edited, found = re.subn(r"^\[usb\].*\n", lambda head: head[0] + line, text, count=1, flags=re.MULTILINE)
    return edited if found else f"{text}\n[usb]\n{line}"


def attach(**slot_by_port: int) -> str:
    return "".join(table(port, slot=slot) for port, slot in slot_by_port.items())


FOUR_BY_FOUR = table("usb", fold=["9", "10", "11", "12"])

# These two leave note and channel as they were, and turn velocity 64 into the one that is named.
EIGHT_PIPES_VELOCITY = 70
EIGHT_PIPES_BY_SYSEX = {
    "MSGFLTR type exclude realtime": "00 00 01 04 00",
    "NOTECHG up 12": "01 00 0C 00 00",
    "CHANMAP rotate 3": "02 02 03 00 00",
    "VLCURV3 medium": "0C 02 00 00 00",
    "VELOCHG add 5": "03 03 05 00 00",
    "NOTECHG down 12": "01 01 0C 00 00",
    "CHANMAP rotate 13": "02 02 0D 00 00",
    "VLCURV1 30 60 80 110": "0A 1E 3C 50 6E",
}
EIGHT_PIPES = tuple(EIGHT_PIPES_BY_SYSEX)
FOUR_PIPES_VELOCITY = 63
FOUR_PIPES = ("NOTECHG up 12", "VLCURV3 medium", "VELOCHG add 5", "NOTECHG down 12")

# Every shipped pipe, set so that it changes PHRASE where it can, and lets most of it through.
EACH_PIPE = {
    words.split()[0]: words
    for words in (
        "MSGFLTR type exclude common",
        "NOTECHG up 2",
        "CHANMAP map 2 3",
        "VELOCHG add 5",
        "CCCHANG map 64 66",
        "CCSCALE 1 20 100",
        "CLKDIVD 2",
        "KBSPLIT C5 4",
        "VLSPLIT 100 5",
        "VLCURV1 30 60 80 110",
        "VLCURV2 0 0 127 100",
        "VLCURV3 medium",
        "NOTERNG C1 B4",
        "SCALE D major",
        "CHANCPY 1 2 2",
        "LOOPBCK cable voice 3",
        "CHORD major",
        "ECHO 1 1",
        "SLOTCHN 8",
        "ARP up 1/32",
        "CONVERT cc 1 to sysex F0 7D vv F7",
        "NOTEMAP C4=D4 C5=none",
        "PROGMAP 6=0:3:17",
        "DISPATCH 3 4",
        "LATCH",
        "LENGTH 1 clocks",
        "CHANCE 0",
        "HUMANIZE 0 2",
        "REPEAT 1 clocks",
        "LFO 74 1/16 triangle",
        "HARMONY in C major 2 4",
        "DELAY 1 clocks notes",
        "RESCALE bend -8192 8191 -4096 4095",
        "KEYVEL C2=120 C6=70",
        "TUNING just.scl D4",
        "MONO high",
        "THIN 10",
        "NOECHO remember",
    )
}
SCALA_FILE = {"just.scl": "Just intonation\n 7\n 9/8\n 5/4\n 4/3\n 3/2\n 5/3\n 15/8\n 2/1\n"}
PHRASE = [
    bytes.fromhex(message)
    for message in (
        "90 3C 40", "B0 40 7F", "91 48 70", "F8", "A0 3C 20", "B0 01 30", "E0 00 50", "F8", "C0 05", "D0 10",
        "F0 7D 01 02 03 F7", "F2 10 00", "80 3C 40", "81 48 40", "B0 40 00",
    )
]  # fmt: skip

FULL_SLOTS = slots(*[EIGHT_PIPES] * 8) + attach(
    jack1=1, jack2=2, jack3=3, jack4=4, cable1=5, cable2=6, cable3=7, cable4=8
)
LIVE_SET = (
    separate_ports(4)
    + scenes(3, FOUR_PIPES)
    + slots([], FOUR_PIPES)
    + attach(jack3=2)
    + table("control1", **{"from": "jack1 channel 1 cc 20", "sets": "slot2 pipe 1 semitones"})
    + table("control2", **{"from": "jack1 channel 1 cc 21", "sets": "slot2 pipe 2 bypass"})
)


def some_pipes(pipes: Sequence[str]) -> str:
    """A slot that a jack, the host and a clock play into."""
    return (
        slots(pipes)
        + table("jack2", to=["virtual1"])
        + table("cable1", to=["virtual1"])
        + table("virtual1", to=["jack2", "cable1"], slot=1)
        + table("virtual2", to=["jack3"])
        + table("clock1", run=True)
        + table("clock2", mtc=True)
    )


def every_pipe() -> str:
    """More than a Pico holds: all slots full, with every shipped pipe among them, a clock and time code.

    It needs SCALA_FILE on the drive.
    """
    plain = [words for name, words in EACH_PIPE.items() if name != "ARP"]
    shares = [plain[at : at + 8] for at in range(0, 40, 8)]
    contents = [[], *shares[:3], [EACH_PIPE["ARP"]], *shares[3:], []]
    return (
        slots(*([*pipes, *EIGHT_PIPES][:8] for pipes in contents))
        + attach(jack1=1, jack2=2, jack3=3, cable1=4, cable2=6, cable3=7)
        + table("jack4", to=["virtual1"])
        + table("virtual1", to=["jack4"], slot=5)
        + table("virtual2", to=["jack3"])
        + table("clock1", run=True)
        + table("clock2", mtc=True)
    )
