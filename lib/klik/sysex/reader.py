"""Picks commands out of a port's sysex. All other sysex goes on as soon as its header differs."""

from micropython import const

from klik import console, memory
from klik.engine.ports.sender import alone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device.device import Device
    from klik.engine.ports.input import Input
    from klik.memory import Task
    from klik.sysex.session import Session

_LONGEST = const(64)  # longer than any command, so one that fills it is refused for its length
_HEADER_LENGTH = const(3)  # 77 77 78, or 77 77 77
_MAKER = const(0x77)
_PRODUCT = const(0x78)


class CommandReader:
    def __init__(self, device: "Device", port_number: int) -> None:
        self._device = device
        self._port_number = port_number
        self._body = bytearray(_LONGEST)
        self._length = 0
        self._session: Session | None = None

    def begin(self) -> None:
        self._length = 0

    def add(self, input: "Input", byte: int) -> None:
        length = self._length
        if length < _HEADER_LENGTH and byte != _MAKER and (length < _HEADER_LENGTH - 1 or byte != _PRODUCT):
            self._hand_back(input)
            input.extend_sysex(alone(byte))
        elif length < _LONGEST:
            self._body[length] = byte
            self._length = length + 1

    def end(self, input: "Input", complete: bool) -> None:
        if self._length < _HEADER_LENGTH:
            self._hand_back(input)
        elif complete:
            self._device.jobs.tasks.add(self._carry_out(input, bytes(self._body[: self._length])))
            input.paused = True  # what comes after a command must meet its effect; other inputs play on

    def _carry_out(self, input: "Input", body: bytes) -> "Task":
        try:
            if self._session is None:
                yield from memory.preload("FOR_SYSEX")
                memory.load("klik.sysex.session")
                yield
                from klik.sysex.session import Session

                self._session = Session(self._device, self._device.ports.by_number[self._port_number])
            yield from self._session.execute(body)
        except Exception as error:
            console.report(error)
        input.resume()

    def _hand_back(self, input: "Input") -> None:
        input.pass_sysex_on()
        for _ in range(self._length):
            input.extend_sysex(alone(_MAKER))
