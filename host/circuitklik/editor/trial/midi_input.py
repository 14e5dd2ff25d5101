"""One of the computer's MIDI inputs, such as a keyboard's."""

from circuitklik.midi.system_ports import OnMessage, SystemPorts


class MidiInput:
    """Every failure is a KlikError."""

    def __init__(self) -> None:
        self.name = ""
        self._system: SystemPorts | None = None

    def names(self) -> list[str]:
        self._system = self._system or SystemPorts()
        return self._system.names()

    def listen(self, name: str, on_message: OnMessage) -> None:
        self.close()
        self._system = SystemPorts()
        self._system.listen(name, on_message)
        self.name = name

    def close(self) -> None:
        if self._system:
            self._system.close()
        self._system, self.name = None, ""
