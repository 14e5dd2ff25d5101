"""Plays the recorded cases in recordings/*.jsonl to a simulator.

A case has a `name` and `steps`. A step is a request of the line protocol, with any of these checks:
`expect` (every port's complete messages), `ordered` (realtime messages keep their place among the others),
`count` (by port, the least and most messages with a given start), `console_has` (in any letter case),
`sounding` (by port, the notes that a synth holds) and `last` (by port, the latest with a given start).
"""

import json
from collections import defaultdict
from pathlib import Path

from circuitklik.sim.modes.protocol import answer
from helpers.patching import PEDAL, Synths

RECORDINGS = Path(__file__).parents[1] / "recordings"
_NOT_REQUEST = {"expect", "ordered", "count", "console_has", "sounding", "last", "original"}
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1, 0xF6: 0}


class MessageCutter:
    """Cuts a port's bytes into messages in hex, each with its status. `?` starts a malformed one.

    It shares nothing with the firmware's parser, which it is there to check.
    """

    def __init__(self):
        self._status = None
        self._open = bytearray()

    def feed(self, data):
        return [message for byte in data for message in self._add(byte)]

    def _add(self, byte):
        if byte >= 0xF8:
            yield f"{byte:02X}"
        elif self._open.startswith(b"\xf0") and (byte < 0x80 or byte == 0xF7):
            self._open.append(byte)
            if byte == 0xF7:
                yield self._close()
        else:
            yield from self._add_to_short_message(byte)

    def _add_to_short_message(self, byte):
        if byte >= 0x80:
            if self._open:
                yield "?" + self._close()
            self._status = byte if byte < 0xF0 else None
        elif self._status and not self._open:
            self._open.append(self._status)
        self._open.append(byte)
        first = self._open[0]
        if first < 0x80 or first in b"\xf4\xf5\xf7":
            yield "?" + self._close()
        elif first != 0xF0 and len(self._open) > _DATA_BYTES.get(first if first > 0xF0 else first & 0xF0, 2):
            yield self._close()

    def _close(self):
        message, self._open = self._open.hex(" ").upper(), bytearray()
        return message


def cases():
    """Every recorded case, by `file/name`."""
    return {
        f"{path.stem}/{case['name']}": case
        for path in sorted(RECORDINGS.glob("*.jsonl"))
        for case in map(json.loads, path.read_text(encoding="utf-8").splitlines())
    }


def play_case(simulator, case):
    """Raises AssertionError at the first step that differs."""
    heard, recorded = defaultdict(MessageCutter), defaultdict(MessageCutter)
    history = defaultdict(list)
    for number, step in enumerate(case["steps"], 1):
        request = json.dumps({key: step[key] for key in step if key not in _NOT_REQUEST})
        reply = answer(simulator, request)
        where = f"step {number}, {request[:200]}, console {reply.get('console', '')[-600:]!r}"
        assert "error" not in reply, where
        assert step.get("console_has", "").lower() in reply["console"].lower(), where
        got = _messages(heard, reply["out"], step.get("ordered"))
        for port, limits in step.get("count", {}).items():
            for start, (least, most) in limits.items():
                seen = sum(message.startswith(start) for message in got.get(port, ()))
                assert least <= seen <= most, f"{start} on {port} at {where}"
        for port, messages in got.items():
            history[port] += messages
        for port, notes in step.get("sounding", {}).items():
            held = (key[1:] for key in Synths().hear({port: history[port]}) if key[2] != PEDAL)
            assert {f"9{channel:X} {note:02X}" for channel, note in held} == set(notes), where
        for port, latest in step.get("last", {}).items():
            for start, message in latest.items():
                assert [each for each in history[port] if each.startswith(start)][-1:] == [message], where
        if "expect" in step:
            assert got == _messages(recorded, step["expect"], step.get("ordered")), where


def _messages(cutters, out, ordered):
    found = {port: cutters[port].feed(bytes.fromhex(text)) for port, text in out.items()}
    if not ordered:
        for messages in found.values():
            messages.sort(key=lambda message: message >= "F8")
    return {port: messages for port, messages in found.items() if messages}
