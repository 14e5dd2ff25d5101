"""The benchmark's bookkeeping must see each kind of damage. These need no emulator."""

from contextlib import nullcontext

import pytest

from picorig.firmware import OUT_PINS
from picorig.messages import BYTE_US, arrivals, joined, packets, unpacked
from picorig.pico import Output, Timed
from picorig.traffic import Traffic, from_jack, note

GAP_US = 1000
NOTES = [note(0, index) for index in range(4)]


def output(midi=(), jacks=None):
    return Output(list(midi), jacks or {}, "", b"", [])


class Playback:
    """Stands for a board that sends the host these messages, one in each gap, starting 250 µs late."""

    dozing = nullcontext

    def __init__(self, messages):
        self.messages = messages

    def play(self, rounds, gap_us):
        return [[index * gap_us] for index in range(len(rounds))]

    def step(self, ms):
        return output(), None

    def take(self):
        return output(Timed(at * GAP_US + 250, packets(data)) for at, data in enumerate(self.messages))


def tally_of(messages):
    board, traffic = Playback(messages), Traffic([from_jack(0)], GAP_US)
    traffic.play(board, 0.004)
    return traffic.finish(board)[0]


def test_latency_runs_from_input_to_output():
    tally = tally_of(NOTES)
    assert tally.intact
    assert tally.latencies_ms == [0.25] * 4


@pytest.mark.parametrize(
    ("messages", "lost", "wrong", "rescued", "stuck"),
    [
        (NOTES[:2], 2, 0, 0, 0),
        (NOTES[:3], 1, 0, 0, 1),
        ([*NOTES, NOTES[3]], 0, 1, 0, 0),
        ([*NOTES, b"\x81\x14\x40"], 0, 1, 0, 0),
        ([NOTES[0], NOTES[1], b"\x90\x15\x15", NOTES[3]], 1, 1, 0, 0),
        ([*NOTES[:3], b"\x80\x15\x00"], 1, 0, 1, 0),
        ([NOTES[1], NOTES[0], *NOTES[2:]], 1, 1, 0, 1),
    ],
)
def test_damage_is_counted(messages, lost, wrong, rescued, stuck):
    tally = tally_of(messages)
    assert (tally.lost, tally.wrong, tally.rescued, tally.stuck) == (lost, wrong, rescued, stuck)
    assert not tally.intact


def test_a_jacks_messages_are_timed_by_their_first_bit():
    wire = [
        Timed(BYTE_US * at, bytes([byte])) for at, byte in enumerate(bytes.fromhex("903C403DF841903E"), 1)
    ]
    found = arrivals(output(jacks={OUT_PINS[1]: wire}))["jack2"]
    assert [(us / BYTE_US, data.hex()) for us, data in found] == [
        (0, "903c40"),
        (4, "f8"),
        (3, "903d41"),
        (6, "903e"),
    ]


@pytest.mark.parametrize("text", ["90 3C 40 C0 05 F8", "F0 01 02 03 F7", "F0 01 02 03", "00 00 F7 90 3C"])
def test_packets_keep_every_byte(text):
    data = packets(bytes.fromhex(text))
    assert joined(unpacked(Timed(0, data[at : at + 4]) for at in range(0, len(data), 4))) == bytes.fromhex(
        text
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("91 3C 40", "F9 91 3C 40"),
        ("C0 05 F8", "FC C0 05 00 FF F8 00 00"),
        ("F2 01 02 F3 04 F6", "F3 F2 01 02 F2 F3 04 00 F5 F6 00 00"),
        ("F0 01 02 03 F7", "F4 F0 01 02 F6 03 F7 00"),
    ],
)
def test_packets_carry_their_cable_and_code_index(text, expected):
    assert packets(bytes.fromhex(text), cable=15) == bytes.fromhex(expected)
