import re
from itertools import pairwise

import pytest

from helpers.bench import MIDI_FILES
from helpers.traffic import still_down
from picorig.firmware import IN_PINS, OUT_PINS, boot, check_console, type_keys
from picorig.messages import joined, packets
from picorig.settings import FOUR_BY_FOUR, attach, slots, table
from picorig.traffic import WIRE_GAP_US, Traffic, from_jack

BANK = MIDI_FILES / "shruthi" / "factory_data.syx"
BYTE_US = 320
HID_CLASS = 3
NOTE = "90 3C 40 80 3C 40"
HANGING_PIPE = """
from klik.pipe import NOTES

ID = 0x40
HANDLES = NOTES
PARAMETERS = ()


def build(send):
    def hang(status, note, velocity):
        while True:
            pass

    return hang
"""
# CircuitPython goes into safe mode when the word that guards the end of its stack is overwritten.
CRASHING_PIPE = """
import sys
from memorymap import AddressRange

TOP = 0x20040000 if sys.platform == "RP2040" else 0x20080000
for address in range(TOP - 4, TOP - 0x8000, -4):
    word = AddressRange(start=address, length=4)
    if int.from_bytes(word[0:4], "little") == 0x017829EF:
        word[0:4] = bytearray(4)
"""


def test_a_clock_from_the_file_starts_and_keeps_its_tempo(make_board):
    clock = table("clock1", run=True, bpm=150.0, start_stop=True) + table("virtual1", to=["jack3"])
    board = make_board(clock)
    assert board.out()["jack3"].startswith("FA F8")
    board.wait(2000)
    ticks = board.out()["jack3"].split()
    assert set(ticks) == {"F8"}
    assert 119 <= len(ticks) <= 121


def test_thru_with_no_host_starts_at_once(make_board):
    board = make_board(table("thru1", enabled=True, to=["jack2", "jack3"]), host=False)
    assert board.send("jack1", NOTE) == {"jack2": NOTE, "jack3": NOTE}


def test_a_pipe_that_loops_for_ever_is_left_out_after_the_watchdog(make_board):
    board = make_board(slots(["HANG"]) + attach(jack2=1), files={"pipes/hang.py": HANGING_PIPE})
    check_console(board.take_console())
    assert "90 3C 40" not in board.send("jack2", "90 3C 40").get("cable2", "")
    assert board.resets == ["watchdog"]
    assert "HANG" in board.take_console()
    assert board.send("jack2", NOTE) == {"cable2": NOTE}


def test_a_pipe_that_hangs_when_imported_costs_one_reset_and_every_jack_is_silenced(make_board):
    board = make_board(slots(["HANG"]) + attach(jack2=1), files={"pipes/hang.py": "while True:\n    pass\n"})
    assert board.resets == ["watchdog"]
    assert "(HANG) are off" in board.take_console()
    heard = board.out()
    assert [heard[f"jack{number}"].count("7B 00") for number in range(1, 5)] == [16] * 4
    assert board.send("jack2", NOTE) == {"cable2": NOTE}


def test_a_crash_of_circuitpython_is_left_by_a_reset(make_board):
    board = make_board(slots(["HANG"]) + attach(jack2=1), files={"pipes/hang.py": CRASHING_PIPE})
    assert board.resets == ["software", "software"]
    assert board.out()["jack1"].count("7B 00") == 16
    assert "(HANG) are off" in board.take_console()
    assert board.send("jack2", NOTE) == {"cable2": NOTE}


def test_the_pads_are_set_and_the_board_is_no_keyboard(unbridged_board):
    pico = unbridged_board.pico
    assert [pico.pad(pin)[:2] for pin in IN_PINS[:4]] == [(True, False)] * 4
    assert [pico.pad(pin).milliamps for pin in OUT_PINS[:4]] == [12] * 4
    assert HID_CLASS not in [interface["kind"] for interface in pico.descriptors["interfaces"]]


def test_a_file_that_is_saved_during_releases_leaves_no_note_sounding(make_board):
    board = make_board(table("device", autoreload=False))
    heard = board.send("jack2", " ".join(f"90 {key:02X} 40" for key in range(100)))["cable2"]
    board.play("jack2", b"".join(bytes([0x80, key, 0]) for key in range(100)))
    board.pico.save({"notes.txt": "set list"})
    board.settle()
    heard += " " + board.out()["cable2"]
    assert still_down(re.findall(".. .. ..", heard)) == set()
    assert "jack2 lost bytes" in board.take_console()


def test_a_hidden_drive_is_gone_until_the_menu_brings_it_back(make_board):
    board = make_board(table("usb", drive="hidden"), bridge=False)
    assert "drive" not in board.pico.status.channels
    for keys in ("\r", "w\r", "writable\r", "y\r"):
        board.type(keys)
    board.wait(1000)
    board.settle()
    assert board.resets == ["software"]
    assert "drive" in board.pico.status.channels


@pytest.mark.skipif(not BANK.exists(), reason=f"other people's MIDI files are not in {MIDI_FILES}")
def test_a_real_bank_reaches_slow_jacks_whole(uf2, drive):
    bank = b"\xf7".join(BANK.read_bytes().split(b"\xf7")[:24]) + b"\xf7"  # more than all buffers hold
    settings = table("usb", fold="first") + table("cable1", to=["jack1", "jack3"])
    settings += table("jack1", sysex_pause_ms=20) + table("jack3", sysex_pause_ms=5, bytes_per_second=2800)
    with boot(uf2, drive, {"settings.toml": settings}) as pico:
        pico.send("midi", packets(bank, 0))
        with pico.dozing():
            pico.run(3500)
        jacks = pico.take().jacks
    for pin, pause_ms in ((OUT_PINS[0], 20), (OUT_PINS[2], 5)):
        assert joined(jacks[pin]) == bank
        gaps = [later.us - end.us - BYTE_US for end, later in pairwise(jacks[pin]) if end.data == b"\xf7"]
        assert min(gaps) >= pause_ms * 1000


def test_the_menu_is_used_beside_four_full_inputs_and_nothing_is_lost(uf2, drive):
    with boot(uf2, drive, {"settings.toml": FOUR_BY_FOUR}) as pico:
        traffic = Traffic([from_jack(index) for index in range(4)], WIRE_GAP_US)
        traffic.play(
            pico, 10, meanwhile=[[("console", keys)] for keys in (b"\r", b"0\r", b"1\r", b"u\r", b"")]
        )
        tally, output = traffic.finish(pico)
        assert (tally.lost, tally.wrong, tally.rescued) == (0, 0, 0)
        assert output.console.count("menu> ") == 4
        assert "messages in" in output.console
        assert "menu> " in type_keys(pico, "?\r")
