"""The words of scenes and controls: what a player touches, what it sets, and what a scene sends.

These settings are kept as text. Each `..._of` reads one, and raises Mistake if it cannot.
"""

from micropython import const

from klik.midi import (
    CONTROL_CHANGE,
    DATA_BYTES,
    NOTE_ON,
    PROGRAM_CHANGE,
    SYSEX_END,
    SYSEX_START,
    TIMING_CLOCK,
    TUNE_REQUEST,
)
from klik.midi.port_names import VIRTUAL, port_name, port_number, split_number
from klik.midi.words import note_name, note_number
from klik.text.mistake import Mistake

ANY_CHANNEL = const(16)
BYPASS = "bypass"
_KINDS = {"program": PROGRAM_CHANGE, "cc": CONTROL_CHANGE, "note": NOTE_ON}
_LONGEST_SEND = const(256)  # bytes


class Source:
    """A message on an input; or else, with a `pin`, a switch."""

    def __init__(
        self, port: int = -1, channel: int = 0, kind: int = 0, number: int = 0, pin: str = ""
    ) -> None:
        self.port, self.channel, self.kind, self.number, self.pin = port, channel, kind, number, pin

    def __str__(self) -> str:
        if self.pin:
            return self.pin
        channel = "any" if self.channel == ANY_CHANNEL else str(self.channel + 1)
        what = {CONTROL_CHANGE: "cc %d" % self.number, NOTE_ON: "note " + note_name(self.number)}
        return "%s channel %s %s" % (port_name(self.port), channel, what.get(self.kind, "program"))


def source_of(text: str) -> Source:
    words = _words(text)
    if len(words) == 1 and port_number(words[0]) < 0 and words[0][-1].isdigit():
        return Source(pin=("GP" * words[0].isdigit() + words[0]).upper())
    kind = _KINDS.get("".join(words[3:4]), 0)
    if not kind or words[1] != "channel" or len(words) != (4 if kind == PROGRAM_CHANGE else 5):
        raise Mistake(
            'write a source like "jack1 channel 16 cc 80", with program, cc 80 or note C1; or a pin, "GP15"'
        )
    port = _port_of(words[0])
    channel = ANY_CHANNEL if words[2] == "any" else _whole(words[2], 1, 16, "the channel, or any,") - 1
    number = _whole(words[4], 0, 127, "the controller") if kind == CONTROL_CHANGE else 0
    if kind == NOTE_ON and not 0 <= (number := note_number(words[4])) < 128:
        raise Mistake('"%s" is no note: write one like C1 or F#3, or a number from 0 to 127' % words[4])
    return Source(port, channel, kind, number)


def target_of(text: str) -> tuple[int, int, str]:
    """A slot, a pipe's place from 0, and a parameter's name or BYPASS; or 0, a clock from 0, and "bpm"."""
    words = _words(text)
    kind, number = split_number("".join(words[:1]))
    if kind == "clock" and words[1:] == ["bpm"]:
        return 0, _whole(str(number), 1, 4, "the clock") - 1, "bpm"
    if kind != "slot" or len(words) < 4 or words[1] != "pipe":
        raise Mistake(
            'write what it sets like "slot1 pipe 2 semitones", "slot1 pipe 2 bypass" or "clock1 bpm"'
        )
    return _whole(str(number), 1, 8, "the slot"), _whole(words[2], 1, 8, "the pipe") - 1, " ".join(words[3:])


def messages_of(text: str) -> tuple[int, list[bytes]]:
    """A port, and whole messages for it."""
    words = _words(text)
    try:
        data = bytes([int(word, 16) for word in words[1:] if len(word) == 2])
    except (ValueError, OverflowError):
        data = b""
    if not 0 < len(data) == len(words) - 1 <= _LONGEST_SEND:
        raise Mistake('write a port and up to %d bytes in hex, like "jack3 B0 00 01 C0 05"' % _LONGEST_SEND)
    messages: list[bytes] = []
    status = 0
    while data:
        if data[0] < 0x80 and 0 < status < SYSEX_START:  # running status
            data = bytes((status,)) + data
        status = data[0]
        is_sysex = status == SYSEX_START
        size = data.find(b"\xf7") + 1 if is_sysex else 1 + DATA_BYTES[status]
        body = data[1 : size - is_sysex]
        is_known = is_sysex or size > 1 or status == TUNE_REQUEST or status >= TIMING_CLOCK
        if not (is_known and 0 < size <= len(data)) or (body and max(body) > 0x7F) or status == SYSEX_END:
            raise Mistake(
                "%s is not the start of a whole MIDI message" % " ".join("%02X" % b for b in data[:3])
            )
        messages.append(data[:size])
        data = data[size:]
    return _port_of(words[0]), messages


def tidied(kind: str, text: str) -> str:
    """The one spelling of a "source", a "target", or what is "sent"."""
    if kind == "source":
        return str(source_of(text))
    if kind == "target":
        slot, place, name = target_of(text)
        return "slot%d pipe %d %s" % (slot, place + 1, name) if slot else "clock%d bpm" % (place + 1)
    port, messages = messages_of(text)
    return " ".join([port_name(port)] + ["%02X" % byte for byte in b"".join(messages)])


def _words(text: str) -> list[str]:
    """`jack 1` is `jack1`, and `cc80` is `cc 80`."""
    words: list[str] = []
    for word in text.lower().replace("\xa0", " ").replace(",", " ").split():
        kind = split_number(word)[0]
        if len(words) == 1 and word.isdigit() and words[0] in ("jack", "cable", "slot", "clock", "gp"):
            words[0] += word
        elif words and kind in ("channel", "pipe", "cc") and kind != word and "pipe" not in words:
            words += [kind, word[len(kind) :]]
        else:
            words.append(word)
    return words


def _port_of(word: str) -> int:
    port = port_number(word)
    if not 0 <= port < VIRTUAL:
        raise Mistake('"%s" is no jack or cable: start with one like jack1 or cable1' % word)
    return port


def _whole(word: str, low: int, high: int, what: str) -> int:
    if not (word.isdigit() and len(word) < 5 and low <= int(word) <= high):
        raise Mistake("write %s as a number from %d to %d" % (what, low, high))
    return int(word)
