"""The PIO programs, on an emulator that counts clocks."""

import inspect
import re
from collections import deque
from dataclasses import replace

import adafruit_pioasm
import pytest
from pioemu import State, emulate

from klik.drivers import pio_programs
from klik.drivers.pio_programs import F4_FOR_F5, F4_FOR_GARBAGE, RECEIVE, RECEIVE_CLOCKS, SEND, SEND_CLOCKS

BYTES = bytes([*range(0, 256, 5), 0x01, 0x80, 0x7F, 0xFE, 0xFF, 0x00])
GARBAGE = 0xF4


@pytest.mark.parametrize("name", ["RECEIVE", "F4_FOR_GARBAGE", "F4_FOR_F5", "SEND"])
def test_the_comments_assemble_to_the_numbers(name):
    table = re.search(rf"^{name} = \((.*?)^\)", inspect.getsource(pio_programs), re.DOTALL | re.MULTILINE)[1]
    source = "\n".join(re.findall("# (.*)", table))
    assert tuple(adafruit_pioasm.assemble(source)) == getattr(pio_programs, name)


def bits_of(data):
    return [bit for byte in data for bit in (0, *(byte >> place & 1 for place in range(8)), 1)]


def received(levels, clocks_each, init=F4_FOR_GARBAGE):
    """The ring's entries, which are the lower halves of what is pushed, for a line with these levels."""
    levels = [1, *levels]

    def line(clock: int):
        at = int(clock / clocks_each)
        return levels[at] if at < len(levels) else 1

    entries = []
    end = len(levels) * clocks_each + 12 * RECEIVE_CLOCKS
    *_, (_, ready) = emulate(init, stop_when=lambda _, state: state.clock == len(init))
    for _, state in emulate(
        RECEIVE,
        stop_when=lambda _, state: state.clock > end,
        input_source=line,
        initial_state=replace(ready, clock=0, program_counter=0),
    ):
        if state.receive_fifo:
            entries.append(state.receive_fifo.popleft() & 0xFFFF)
    return entries


def marked(*data):
    return [0x100 | byte for byte in data]


@pytest.mark.parametrize("speed", [0.98, 1, 1.02])
def test_bytes_back_to_back_are_received_from_a_sender_that_is_off(speed):
    assert received(bits_of(BYTES), RECEIVE_CLOCKS / speed) == marked(*BYTES)


@pytest.mark.parametrize("speed", [0.98, 1.02])
def test_a_ring_of_bytes_gets_every_byte_but_the_one_that_marks_an_empty_place(speed):
    sent = [*range(256), *[0xF5] * 20, 0x90]
    heard = received(bits_of(sent), RECEIVE_CLOCKS / speed, F4_FOR_GARBAGE + F4_FOR_F5)
    assert heard == marked(*(GARBAGE if byte == 0xF5 else byte for byte in sent))


def test_a_sender_far_off_is_misread():
    assert received(bits_of(b"\x90\x3c\x40"), RECEIVE_CLOCKS / 1.1) != marked(0x90, 0x3C, 0x40)


def test_a_glitch_is_no_byte():
    assert received([0] + [1] * 60, RECEIVE_CLOCKS / 4) == []


def test_a_line_held_low_gives_one_byte_of_garbage():
    assert received([0] * 45 + [1] + bits_of(b"\x90"), RECEIVE_CLOCKS) == marked(GARBAGE, 0x90)


def test_every_bit_is_sent_for_exactly_its_time():
    state = State(transmit_fifo=deque(BYTES), pin_values=1, pin_directions=1)
    end = (10 * len(BYTES) + 2) * SEND_CLOCKS
    levels = []
    for before, after in emulate(
        SEND, stop_when=lambda _, state: state.clock > end, initial_state=state, out_count=1, set_count=1
    ):
        levels += [after.pin_values] * (after.clock - before.clock)
    sent = levels[levels.index(0) :]
    wanted = [bit for bit in bits_of(BYTES) for _ in range(SEND_CLOCKS)]
    assert sent[: len(wanted)] == wanted
    assert set(sent[len(wanted) :]) == {1}
