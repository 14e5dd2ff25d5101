"""Tests on the emulated Pico or Pico 2. They skip unless `make test-pico` names the UF2 of CircuitPython."""

import os
from pathlib import Path

import pytest

from helpers.recorded import MessageCutter
from picorig.desk import Desk
from picorig.firmware import check_console, fill_drive, identify
from picorig.pico import PICO, PICO_2, Pico


class PicoBench(Desk):
    """With `send` as in tests/helpers/bench.py."""

    def send(self, port, text):
        self.play(port, bytes.fromhex(text))
        self.settle()
        return self.out()

    def out(self):
        return {port: " ".join(MessageCutter().feed(data)) for port, data in self.take_bytes().items()}

    def command(self, text):
        """Send a sysex command to cable1, and return what follows from it."""
        return self.send("cable1", f"F0 77 77 78 {text} F7")

    def console(self, keys):
        self.type(keys)
        check_console(answer := self.take_console())
        return answer


@pytest.fixture(scope="session")
def uf2():
    if "KLIK_TEST_UF2" not in os.environ:
        pytest.skip("needs the real CircuitPython: run make test-pico UF2=path/to/it.uf2")
    return Path(os.environ["KLIK_TEST_UF2"]).resolve()


@pytest.fixture(scope="session")
def pico_only(uf2):
    if identify(uf2).board != PICO:
        pytest.skip("is about what a Pico has no room for")


@pytest.fixture(scope="session")
def pico_2_only(uf2):
    if identify(uf2).board != PICO_2:
        pytest.skip("needs the memory of a Pico 2")


@pytest.fixture(scope="session")
def drive(uf2, tmp_path_factory):
    return fill_drive(tmp_path_factory.mktemp("CIRCUITPY"), uf2)


@pytest.fixture
def make_board(uf2, drive):
    """`make_board(settings, files={...}, host=False, bridge=False)`: a PicoBench that has just booted."""
    picos = []

    def make(settings, files=None, host=True, bridge=True):
        picos.append(Pico(uf2, drive, {"settings.toml": settings, **(files or {})}, usb=host))
        return PicoBench(picos[-1], host, bridge)

    yield make
    for pico in picos:
        pico.close()


@pytest.fixture(scope="session")
def _booted(uf2, drive):
    with Pico(uf2, drive) as pico:
        board = PicoBench(pico, bridge=False)
        check_console(board.take_console())
        yield board, board.snapshot()


@pytest.fixture
def unbridged_board(_booted):
    """A PicoBench at factory settings, with the host but no bridge."""
    board, restore = _booted
    restore()
    return board


@pytest.fixture(scope="session")
def _factory_board(_booted):
    board, restore = _booted
    restore()
    board.run_bridge(True)
    check_console(board.take_console())
    return board, board.snapshot()


@pytest.fixture
def board(_factory_board):
    """A PicoBench at factory settings, with the host and the bridge connected."""
    board, restore = _factory_board
    restore()
    return board


@pytest.fixture(scope="session")
def _warm_board(_factory_board):
    board, restore = _factory_board
    restore()
    add_a_pipe, attach, detach, clear = (
        "11 01 00 01 01 00 01 00 00",
        "11 00 02 01 01 01",
        "0F 00",
        "11 00 01 01",
    )
    for command in (add_a_pipe, attach, detach, clear, "06 06"):
        board.command(command)
    check_console(board.take_console())
    return board, board.snapshot()


@pytest.fixture
def warm_board(_warm_board):
    """The same, after a slot has been used and cleared: most tests' time would go in importing that code."""
    board, restore = _warm_board
    restore()
    return board
