"""Separate ports on the real CircuitPython, whose memory the simulator does not model."""

import pytest

from helpers.recorded import cases, play_case
from helpers.usb_midi_spec import checked_cables
from picorig.desk import Desk
from picorig.firmware import check_console
from picorig.pico import Pico
from picorig.settings import separate_ports, with_separate_ports

CASES = {name: case for name, case in cases().items() if "/fold-" not in name and "/ports-" not in name}
WARMING_COMMANDS = ("11 01 00 01 01 00 01 00 00", "11 00 02 01 01 01", "0F 00", "11 00 01 01", "06 06")
NOTE = "90 3C 40 80 3C 00"


@pytest.fixture(scope="module")
def _booted_with_ports(uf2, drive):
    settings = with_separate_ports((drive / "settings.toml").read_text(encoding="utf-8"))
    with Pico(uf2, drive, {"settings.toml": settings}) as pico:
        desk = Desk(pico, bridge=False, separate_ports=True)
        check_console(desk.take_console())
        yield desk


@pytest.fixture
def desk(_booted_with_ports):
    _booted_with_ports.start_afresh()
    return _booted_with_ports


@pytest.fixture(scope="module")
def _warm_up(_booted_with_ports):
    """Most cases' time would go in importing the code for commands and slots."""
    desk = _booted_with_ports
    desk.start_afresh()
    for command in WARMING_COMMANDS:
        desk.play("cable1", bytes.fromhex(f"F0 77 77 78 {command} F7"))
        desk.settle()
    check_console(desk.take_console())
    return desk.snapshot()


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(desk, request, name):
    if any("F0 77 77 78 11" in step.get("send", "") for step in CASES[name]["steps"]):
        request.getfixturevalue("_warm_up")()
    play_case(desk, CASES[name])
    assert "watchdog" not in desk.resets
    desk.plug_usb(True)  # a case may end with no host
    assert desk.pico.status.cables == 4


@pytest.mark.parametrize("drive_is", ["writable", "hidden"])
def test_the_host_reads_a_descriptor_that_follows_the_specification(make_board, desk, drive_is):
    board = make_board(separate_ports(16) + f'drive = "{drive_is}"\n[cable16]\nname = "Last"\n')
    seen = board.pico.descriptors
    assert len(checked_cables(bytes(seen["configuration"]))) == 16
    names = ["Jack 1", "Jack 2", "Jack 3", "Jack 4", "Port 5", "Port 6", "Port 7", *[""] * 8, "Last"]
    assert seen["ports"] == {"inputs": names, "outputs": names}
    assert [each["name"] for each in seen["interfaces"][-2:]] == ["CircuitKlik"] * 2
    assert seen["serial"] != desk.pico.descriptors["serial"]
    assert "data" in board.pico.status.channels


def test_the_ports_come_back_after_a_reset_and_a_replug(desk):
    desk.play("cable1", bytes.fromhex("F0 77 77 78 06 00 F7"))
    desk.wait(500)
    desk.settle()
    assert desk.resets
    desk.plug_usb(False)
    desk.plug_usb(True)
    desk.take_bytes()
    desk.play("cable3", bytes.fromhex(NOTE))
    desk.play("jack4", bytes.fromhex(NOTE))
    desk.settle()
    assert desk.take_bytes() == dict.fromkeys(["jack3", "cable4"], bytes.fromhex(NOTE))


def test_a_dump_of_4_kb_holds_up_no_other_jack_and_nothing_allocates(desk):
    dump = b"\xf0" + bytes(range(64)) * 64 + b"\xf7"
    others = bytes.fromhex(NOTE + " C0 01 F8 F0 01 02 03 04 F7")
    desk.play("jack3", others)  # the first use of a function may allocate
    desk.play("cable2", others)
    desk.settle()
    desk.take_bytes()
    desk.pico.start_profile()
    desk.play("cable1", dump)
    desk.play("cable2", others)
    desk.play("jack3", others)
    desk.wait(300)
    assert not [line for line in desk.pico.finish_profile() if line.allocations]
    early = desk.take_bytes()
    assert (early["jack2"], early["cable3"]) == (others, others)
    desk.settle()
    assert early["jack1"] + desk.take_bytes()["jack1"] == dump


def test_a_hang_while_detached_ends_in_a_working_board(make_board):
    board = make_board(
        separate_ports(4), {"lib/klik/drivers/usb/internals.py": "while True: pass"}, bridge=False
    )
    assert "the board hung while it set them up" in board.take_console()
    board.out()
    assert board.send("cable1", NOTE) == {f"jack{number}": NOTE for number in range(1, 5)}


def test_other_memory_is_left_alone(make_board):
    boot = "from klik.app.boot import set_up_usb\nset_up_usb()\nimport usb_midi\nusb_midi.disable()\n"
    board = make_board(separate_ports(4) + '[jack1]\nto = ["jack2"]\n', {"boot.py": boot}, bridge=False)
    assert "memory is not as expected" in board.take_console()
    assert board.send("jack1", NOTE) == {"jack2": NOTE}
