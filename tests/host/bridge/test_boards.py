import errno
from types import SimpleNamespace

import pytest
import serial

from circuitklik.bridge import boards
from circuitklik.bridge.boards import Board
from circuitklik.errors import KlikError

STUDIO, STAGE = Board("/dev/ttyACM1", "E661", "Studio"), Board("/dev/ttyACM3", "E662", "Stage")


@pytest.fixture
def plugged(monkeypatch):
    plugged = []

    def comports():
        return [SimpleNamespace(device=each[0], serial_number=each[1], product=each[2]) for each in plugged]

    monkeypatch.setattr(boards, "data_comports", comports)
    return plugged


def test_no_board(plugged):
    with pytest.raises(KlikError, match="No board is plugged in: connect one"):
        boards.choose_board(None)


def test_one_board_needs_no_choice(plugged):
    plugged.append(STUDIO)
    assert boards.choose_board(None) == STUDIO


def test_two_boards_are_told_apart_by_port_number_or_name(plugged):
    plugged += [STUDIO, STAGE]
    with pytest.raises(KlikError, match=r"ttyACM1 \('Studio'\) or .*ttyACM3 \('Stage'\) with --port"):
        boards.choose_board(None)
    assert [boards.choose_board(choice) for choice in STAGE] == [STAGE] * 3


def test_a_board_is_found_again_by_its_serial_number_though_another_has_its_port(plugged):
    plugged.append(STAGE._replace(port=STUDIO.port))
    assert boards.find_again(STUDIO) is None
    plugged.append(moved := STUDIO._replace(port="/dev/ttyACM5"))
    assert boards.find_again(STUDIO) == moved


def test_a_path_that_is_no_serial_port(tmp_path):
    with pytest.raises(KlikError, match="there is no such port or board"):
        boards.open_port(Board(str(tmp_path / "tty")))
    (tmp_path / "tty").touch()
    with pytest.raises(KlikError, match="it is not a serial port"):
        boards.open_port(Board(str(tmp_path / "tty")))


def test_no_permission(monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(KlikError, match="no permission; join the group"):
        boards.open_port(STUDIO)
