"""Carries out the commands of one port, and sends their replies no faster than the port takes them."""

from micropython import const

from klik import console, modules
from klik.loop import Job
from klik.settings import Mistake
from klik.source import Source
from klik.sysex.protocol import ALL, AVR_HEADER, DONE, EXTRAS, GENERAL, HEADER, Refusal
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from klik.device import Device
    from klik.modules import Task
    from klik.ports.port import Port
    from klik.settings.model import Settings
    from klik.sysex.v2 import Values

_MOST_WAITING = const(200)  # replies behind a dump
_REPLAY_MS = const(5000)  # of silence, after which a dump that never ended is taken to be over
_DUMPED_ATTACHMENTS = const(44)  # in a row, in a dump of the original, just before its pipes
_OLDER_ACTIONS = {0x08: 0x08, 0x09: 0x09, 0x0A: 0x00}  # as sub-commands of function 06


class Session(Job):
    def __init__(self, device: "Device", port: "Port") -> None:
        super().__init__()
        self._device = device
        self._port = port
        self._source = Source(device.panel.pool, patient=True)
        self._replies: list[bytes | Iterator[list[int]]] = []
        self._replayed_at = -1  # a dump is being played back, and it is v2 whatever the settings say
        self._attachments = 0
        device.jobs.append(self)

    def execute(self, body: bytes) -> "Task":
        if len(body) < 4:
            return
        device = self._device
        now = device.loop.now
        replaying = self._replayed_at >= 0 and 0 <= since(now, self._replayed_at) < _REPLAY_MS
        if body[3] == EXTRAS and body[4:] in (b"\0", bytes((ALL,))):
            replaying = not body[4]
        self._replayed_at = now if replaying else -1
        older = False
        code = None
        try:
            if self._attachments >= _DUMPED_ATTACHMENTS and body[3:8] == b"\x11\1\1\1\0":
                yield from self._set(HEADER + b"\x11\0\1\x7f", False)  # that dump expects empty slots
            self._attachments = self._attachments + 1 if body[3:6] == b"\x11\0\2" else 0
            prefer_v1 = not replaying and device.settings.get("sysex.dialect") == "v1"
            older = modules.with_room(_is_older, body, prefer_v1)
            action = _OLDER_ACTIONS.get(body[3]) if older and len(body) == 4 else None
            if action is not None and (action != 9 or body.startswith(AVR_HEADER)):
                self._act(action)
            elif (yield from self._set(body, older)):
                code = DONE
            elif body[3] == 0x05:
                self._reply(modules.with_room(_dump, device.settings, body[4:]))
                code = DONE
            elif body[3] == 0x06 and body[4:5] != b"\3":
                code = self._act(body[4]) if len(body) == 5 else GENERAL
        except Refusal as refusal:
            code = refusal.code
        except Mistake:
            code = GENERAL
        except MemoryError:
            console.say("A command is refused: there is not enough memory for it.")
            code = GENERAL
        if code is not None and device.acks and not older:
            self._reply(HEADER + bytes((6, 3, code)))
        self._port.inlet.slow_down(self._port.outlet)

    def step(self, now: int) -> None:
        replies = self._replies
        if replies and not self._port.outlet.is_crowded():
            reply = replies[0]
            if isinstance(reply, bytes):
                self._send(reply)
                replies.pop(0)
            else:
                for command in reply:
                    self._send(HEADER + bytes(command))
                    break
                else:
                    replies.pop(0)
        self.busy = bool(replies)

    def _set(self, body: bytes, older: bool) -> "Generator[None, None, bool]":
        """False for a command that sets nothing."""
        device = self._device
        values = modules.with_room(_values_of, device.settings, body, older)
        if values is None:
            return False
        modules.load_one("changing")
        from klik.changing import change, follow_bus

        yield from change(device, values, older or body[3] != 0x0C)  # a tempo changes too often to be saved
        if not older:
            follow_bus(device)
        return True

    def _act(self, action: int) -> "int | None":
        modules.load_one("sysex.actions")
        from klik.sysex.actions import act

        return act(self._device, action, self._reply)

    def _reply(self, reply: "bytes | Iterator[list[int]]") -> None:
        inlet, outlet = self._port.inlet, self._port.outlet
        if inlet.patient and not self._replies and isinstance(reply, bytes):
            self._send(reply)  # at once, so that the output fills and holds the sender back
        elif len(self._replies) < _MOST_WAITING:
            self._replies.append(reply)
            self.step(0)
        else:
            outlet.dropped += 1
        if outlet.is_crowded() and inlet.patient:
            inlet.held_by = outlet

    def _send(self, body: bytes) -> None:
        source = self._source
        source.pool.sender = source
        self._port.outlet.put(0xF0, 0, 0)
        source.extend_sysex(body)
        source.close_sysex()


# These import what they need for each command, so that it can be unloaded in between.


def _is_older(body: bytes, prefer_v1: bool) -> bool:
    from klik.sysex.commands import is_older

    return is_older(body, prefer_v1)


def _values_of(settings: "Settings", body: bytes, older: bool) -> "Values | None":
    from klik.sysex.commands import values_of

    return values_of(settings, body, older)


def _dump(settings: "Settings", address: bytes) -> "Iterator[list[int]]":
    from klik.sysex.dump import at_address

    return iter(at_address(settings, address))
