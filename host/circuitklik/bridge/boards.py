"""Finds the boards' data serial ports, and opens them."""

import errno
import re
import sys
from collections.abc import Callable
from typing import NamedTuple

import serial
from adafruit_board_toolkit.circuitpython_serial import data_comports

from circuitklik.errors import KlikError
from circuitklik.midi.usb_names import product_of

_SERIAL_PORT = re.compile(r"COM\d+$|[/\\]", re.IGNORECASE)


class Board(NamedTuple):
    port: str
    serial_number: str = ""
    product: str = ""

    def is_same(self, other: "Board") -> bool:
        """A board may come back on another port; its serial number stays."""
        return self.serial_number == other.serial_number if self.serial_number else self.port == other.port


def find_boards() -> list[Board]:
    return sorted(Board(port.device, port.serial_number or "", product_of(port)) for port in data_comports())


def choose_board(choice: str | None, is_midi_device: Callable[[str], bool] = lambda _: False) -> Board:
    """The only board, or the one with this serial port, serial number or product name.

    Where the system tells no product names, `is_midi_device` says whether a name is one.
    """
    boards = find_boards()
    fitting = [board for board in boards if choice is None or choice in board]
    if choice and not fitting:
        fitting = [board for board in boards if choice.lower() in map(str.lower, board)]
    unnamed = [board for board in boards if not board.product]
    if choice and not fitting and unnamed and not _SERIAL_PORT.match(choice) and is_midi_device(choice):
        fitting = unnamed if len(unnamed) > 1 else [unnamed[0]._replace(product=choice)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        listed = " or ".join(f"{board.port} ({board.product or board.serial_number!r})" for board in fitting)
        raise KlikError(f"Several boards are plugged in: choose {listed} with --port.")
    if choice is None:
        raise KlikError("No board is plugged in: connect one, and reset it once after `klik install`.")
    return Board(choice)


def find_again(board: Board) -> Board | None:
    if not board.serial_number:
        return board
    return next(filter(board.is_same, find_boards()), None)


def open_port(board: Board) -> serial.Serial:
    try:
        return serial.Serial(board.port, exclusive=True)
    except (OSError, ValueError) as error:
        raise KlikError(f"Cannot open {board.port}: {_explain(error)}.") from error


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    # Windows has no numbers here, and refuses a busy port as it would a forbidden one.
    if number in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in str(error)):
        return "it is busy; close the other bridge or terminal that has it open"
    if number in (errno.EACCES, errno.EPERM):
        return "no permission; join the group that owns it (dialout or uucp), and log in again"
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return "there is no such port or board; plug it in, or leave out --port"
    return "it is not a serial port that works; name the board's second one with --port"
