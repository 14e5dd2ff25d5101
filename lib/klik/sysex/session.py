"""Carries out the commands of one port, and sends their replies no faster than the port takes them."""

from micropython import const

from klik import console, memory
from klik.engine.jobs import SlowJob
from klik.engine.ports.sender import Sender
from klik.midi import SYSEX_START
from klik.sysex.protocol import (
    ACKNOWLEDGE,
    ACTION,
    ALL,
    AVR_HEADER,
    CLOCKS,
    DONE,
    DUMP,
    EXTRAS,
    GENERAL,
    HEADER,
    LENGTH,
    SCENE,
    VALUE,
    Refusal,
    need,
)
from klik.text.mistake import Mistake
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from klik.device.device import Device
    from klik.engine.ports.port import Port
    from klik.memory import Task
    from klik.settings.model import Settings
    from klik.sysex.protocol import Values

_MOST_WAITING = const(200)  # replies behind a dump
_REPLAY_MS = const(5000)  # of silence, after which a dump that never ended is taken to be over
_DUMPED_ATTACHMENTS = const(44)  # in a row, in a dump of the original, just before its pipes
_ATTACH = b"\x11\0\2"
_FIRST_PIPE = b"\x11\1\1\1\0"
_CLEAR_ALL_SLOTS = b"\x11\0\1\x7f"
_OLDER_ACTIONS = {0x08: 0x08, 0x09: 0x09, 0x0A: 0x00}  # as sub-commands of function 06


class Session(SlowJob):
    def __init__(self, device: "Device", port: "Port") -> None:
        super().__init__()
        self._device = device
        self._port = port
        self._sender = Sender(device.ports.traffic, can_wait=True)
        self._replies: list[bytes | Iterator[list[int]]] = []
        self._replayed_at = -1  # a dump is being played back, and it is v2 whatever the settings say
        self._attachments = 0
        self._parts: list[bytes] = []  # of a pipe's words
        device.jobs.timed.append(self)

    def execute(self, body: bytes) -> "Task":
        if len(body) < 4:
            return
        older = False
        try:
            memory.before_loading()
            prefers_v1 = not self._is_replayed(body) and self._device.settings.get("sysex.dialect") == "v1"
            older = memory.load("klik.sysex.commands").is_older(body, prefers_v1)
            body = memory.load("klik.sysex.commands").joined(self._parts, body)
            yield
            code = yield from self._dispatch(body, older)
        except Refusal as refusal:
            code = refusal.code
        except Mistake:
            code = GENERAL
        except MemoryError:
            memory.make_room()
            console.say("A command is refused: there is not enough memory for it.")
            code = GENERAL
        if code is not None and self._device.acks and not older:
            self._reply(HEADER + bytes((ACTION, ACKNOWLEDGE, code)))

    def work(self, now: int) -> None:
        replies = self._replies
        if replies and not self._port.output.is_crowded():
            if isinstance(replies[0], bytes):
                self._send(replies[0])
                replies.pop(0)
            else:
                for command in replies[0]:
                    if command:  # else it is a pause
                        self._send(HEADER + bytes(command))
                    break
                else:
                    replies.pop(0)
        self.busy = bool(replies)

    def _is_replayed(self, body: bytes) -> bool:
        """Whether a command is part of a dump of ours, which marks its start and its end."""
        now = self._device.jobs.now
        replaying = self._replayed_at >= 0 and 0 <= since(now, self._replayed_at) < _REPLAY_MS
        if body[3] == EXTRAS and body[4:] in (b"\0", bytes((ALL,))):
            replaying = not body[4]
        self._replayed_at = now if replaying else -1
        return replaying

    def _dispatch(self, body: bytes, older: bool) -> "Generator[None, None, int | None]":
        """Gives the code to acknowledge with, if any."""
        if self._attachments >= _DUMPED_ATTACHMENTS and body[3:8] == _FIRST_PIPE:
            yield from self._set(HEADER + _CLEAR_ALL_SLOTS, False)  # that dump expects empty slots
        self._attachments = self._attachments + 1 if body[3:6] == _ATTACH else 0
        action = _OLDER_ACTIONS.get(body[3]) if older and len(body) == 4 else None
        if action is not None and (action != 9 or body.startswith(AVR_HEADER)):
            return (yield from self._act(action))
        if body[3:5] == bytes((EXTRAS, SCENE)) and not older:
            need(len(body) == 6, LENGTH)
            need(body[5] + 1 in self._device.router.plan.scenes, VALUE)
            self._device.choose_scene(body[5] + 1)
            return DONE
        if (yield from self._set(body, older)):
            return DONE
        if body[3] == DUMP:
            self._reply(iter(memory.load("klik.sysex.dump").at_address(self._device.settings, body[4:])))
            return DONE
        if body[3] == ACTION and body[4:5] != bytes((ACKNOWLEDGE,)):
            return (yield from self._act(body[4])) if len(body) == 5 else GENERAL
        return None

    def _set(self, body: bytes, older: bool) -> "Generator[None, None, bool]":
        """False for a command that sets nothing."""
        device = self._device
        values = memory.with_room(_values_of, device.settings, body, older)
        if values is None:
            return False
        memory.load("klik.device.changes")
        from klik.device.changes import change

        yield from change(device, values, older or body[3] != CLOCKS)  # a tempo changes too often to be saved
        if not older:
            device.follow_bus()
        return True

    def _act(self, action: int) -> "Generator[None, None, int | None]":
        memory.load("klik.sysex.actions")
        from klik.sysex.actions import act

        return (yield from act(self._device, action, self._reply))

    def _reply(self, reply: "bytes | Iterator[list[int]]") -> None:
        input, output = self._port.input, self._port.output
        if input.can_wait and not self._replies and isinstance(reply, bytes):
            self._send(reply)  # at once, so that the output fills and holds the sender back
        elif len(self._replies) < _MOST_WAITING:
            self._replies.append(reply)
            self.work(0)
        else:
            output.backlog.count_drop()
        if input.can_wait:
            input.wait_for(output.backlog)

    def _send(self, body: bytes) -> None:
        sender = self._sender
        sender.traffic.sender = sender
        self._port.output.put(SYSEX_START, 0, 0)
        sender.extend_sysex(body)
        sender.close_sysex()


def _values_of(settings: "Settings", body: bytes, older: bool) -> "Values | None":
    from klik.sysex.commands import values_of

    return values_of(settings, body, older)
