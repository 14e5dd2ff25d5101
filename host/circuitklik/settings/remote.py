"""Reads and sets a device's settings over its MIDI port."""

import contextlib
import queue
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName
from circuitklik.midi.system_ports import SystemPorts
from circuitklik.settings import backup, dumps
from circuitklik.settings.dumps import DumpCatalog
from circuitklik.terminal import Report
from klik.settings.model import Settings
from klik.sysex.protocol import DONE, HEADER

_DUMP_ALL, _DUMP_ONE = HEADER + b"\5\x7f\0\0\0", HEADER + b"\5\x0e\2\0\0"
_RESET, _IDENTIFY, _TOGGLE_ACKS, _ACK, _SAVE = (HEADER + bytes((6, action)) for action in (0, 1, 2, 3, 6))
_BUS_ON, _BUS_ID, _INSERT_PIPE = HEADER + b"\x10\0", HEADER + b"\x10\1", HEADER + b"\x11\1\1"
_INSERT_IN_WORDS = HEADER + b"\x60\x11"
_IDENTITY = b"\x7e\x7f\6\2\x77"
_PATIENCE_S = 5  # a Pico may have to compile a pipe before it answers
_QUIET_S = 1
_RESTART_TRIES = 10


class Line(Protocol):
    """Carries commands and replies, without their F0 and F7."""

    def send(self, command: bytes) -> None: ...
    def receive(self, seconds: float) -> bytes | None: ...
    def reopen(self) -> None: ...


class MidiLine:
    def __init__(self, name: str | None, backend: BackendName | None) -> None:
        self._name, self._backend = name, backend
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._has_restarted = False
        self._open()

    def send(self, command: bytes) -> None:
        self._has_restarted |= command == _RESET
        self._port.send(b"\xf0" + command + b"\xf7")

    def receive(self, seconds: float) -> bytes | None:
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return None

    def reopen(self) -> None:
        """A device that has restarted has a new port."""
        self.close()
        self._open()

    def close(self) -> None:
        self._system.close(after_restart=self._has_restarted)
        self._has_restarted = False

    def _open(self) -> None:
        self._system = SystemPorts(self._backend)
        try:
            self._port = self._system.open_device(self._name, self._hear)
        except KlikError:
            self.close()
            raise
        time.sleep(0.1)  # JACK carries nothing on a new connection until its next cycle

    def _hear(self, message: bytes) -> None:
        if message[1:].startswith((HEADER, _IDENTITY)):
            self._replies.put(message[1:-1])


@contextmanager
def connect(name: str | None, backend: BackendName | None, report: Report) -> Iterator["Remote"]:
    with contextlib.closing(MidiLine(name, backend)) as line:
        yield Remote(line, report)


class Remote:
    def __init__(self, line: Line, report: Report) -> None:
        self._line, self._report = line, report

    def dump(self) -> list[bytes]:
        self._report("Reading", 0, None)
        sent = [reply for reply in self._ask(_DUMP_ALL) if not reply.startswith(_ACK)]
        with backup.blaming("The device"):
            if not dumps.is_whole(sent):
                raise KlikError("its answer is no dump: close other programs that use it, and try again")
        return sent

    def settings(self, catalog: DumpCatalog) -> Settings:
        sent = self.dump()
        if not dumps.is_ours(sent):
            raise KlikError("This device runs USBMidiKliK, which can only be dumped: choose a CircuitKlik.")
        return backup.from_dump(sent, catalog, "The device").settings

    def restore(self, wanted: Settings, before: Settings) -> None:
        """All of it, or else the device goes back to `before`."""
        had_acks = self._has_acks()
        try:
            self._put(wanted, before)
        except (KlikError, KeyboardInterrupt) as error:
            cause = str(error) or "Interrupted."
            try:
                self._await_quiet()
                self._put(before, self._present(before))
                self._set_acks(had_acks)
            except KlikError:
                raise KlikError(f"{cause} It may be partly restored: run this command again.") from error
            raise KlikError(f"{cause} The device is as it was.") from error
        self._set_acks(had_acks)

    def _put(self, wanted: Settings, present: Settings) -> None:
        self._set_acks(True)
        if _place_on_bus(wanted) != _place_on_bus(present):  # the bus decides which ports there are
            self._set(_BUS_ID + bytes((wanted.get("bus.id"),)))
            self._set(_BUS_ON + bytes((wanted.get("bus.enabled"),)))
            self._restart()
            self._set_acks(True)
            present = self._present(present)
        device = present.copy()
        if lacking := dumps.fit(wanted, device):
            raise KlikError(f"The device has no ports for {', '.join(lacking)}: add them to settings.toml.")
        sent = dumps.commands_for(device)
        for done, command in enumerate(sent):
            self._report("Restoring", done, len(sent))
            self._set(command)
        self._set(_SAVE)
        if self.dump() != sent:
            raise KlikError("The device reads back other settings than it was sent: is its menu in use?")

    def _present(self, known: Settings) -> Settings:
        assert isinstance(known.catalog, DumpCatalog)
        return self.settings(known.catalog)

    def _set(self, command: bytes) -> None:
        self._line.send(command)
        while not (reply := self._receive()).startswith(_ACK):
            pass
        if reply == _ACK + bytes((DONE,)):
            return
        if command.startswith((_INSERT_PIPE, _INSERT_IN_WORDS)):
            slot, _, number = command.removeprefix(_INSERT_PIPE).removeprefix(_INSERT_IN_WORDS)[:3]
            raise KlikError(
                f"The device refuses the pipe with ID {number:02X} in slot{slot}: "
                "its file is not in pipes/ on the drive, or memory is short."
            )
        raise KlikError(f"The device refuses F0 {command.hex(' ').upper()} F7 with code {reply[-1]:02X}.")

    def _has_acks(self) -> bool:
        return any(reply.startswith(_ACK) for reply in self._ask(_DUMP_ONE))

    def _set_acks(self, on: bool) -> None:
        if self._has_acks() != on:
            self._ask(_TOGGLE_ACKS)

    def _ask(self, command: bytes) -> list[bytes]:
        """All its replies. They come in order, so the answer to a second command marks their end."""
        self._line.send(command)
        self._line.send(_IDENTIFY)
        replies: list[bytes] = []
        while not (reply := self._receive()).startswith(_IDENTITY):
            replies.append(reply)
        return replies

    def _receive(self) -> bytes:
        if reply := self._line.receive(_PATIENCE_S):
            return reply
        raise KlikError(
            'The device does not answer: use its first cable, and see that [sysex] commands is not "none".'
        )

    def _await_quiet(self) -> None:
        while self._line.receive(_QUIET_S):
            pass

    def _restart(self) -> None:
        self._line.send(_RESET)
        for _ in range(_RESTART_TRIES):
            self._report("Waiting for the restart", 0, None)
            self._await_quiet()
            with contextlib.suppress(KlikError):
                self._line.reopen()
                if not self._has_acks():  # they are off after a restart
                    return self._await_quiet()
        raise KlikError("The device has not come back from its restart: plug it in again.")


def _place_on_bus(settings: Settings) -> int:
    return int(settings.get("bus.id") * settings.get("bus.enabled"))
