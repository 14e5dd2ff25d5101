"""Picks commands out of a port's sysex. All other sysex goes on as soon as its header differs."""

from micropython import const

from klik import modules
from klik.source import alone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device import Device
    from klik.ports.port import Port
    from klik.sysex.session import Session

_LONGEST = const(64)  # longer than any command, so one that fills it is refused for its length


class CommandReader:
    def __init__(self, device: "Device", port: "Port") -> None:
        self._device = device
        self._port = port
        self._body = bytearray(_LONGEST)
        self._length = 0
        self._session: Session | None = None

    def begin(self) -> None:
        self._length = 0

    def add(self, byte: int) -> None:
        length = self._length
        if length < 3 and byte != 0x77 and (length < 2 or byte != 0x78):
            self._hand_back()
            self._port.inlet.extend_sysex(alone(byte))
        elif length < _LONGEST:
            self._body[length] = byte
            self._length = length + 1

    def end(self, complete: bool) -> None:
        if self._length < 3:
            self._hand_back()
        elif complete:
            if not self._session:
                modules.load_one("sysex.session")
                from klik.sysex.session import Session

                self._session = Session(self._device, self._port)
            modules.finish(self._session.execute(bytes(self._body[: self._length])))

    def _hand_back(self) -> None:
        inlet = self._port.inlet
        inlet.begin_sysex()
        for _ in range(self._length):
            inlet.extend_sysex(b"\x77")
