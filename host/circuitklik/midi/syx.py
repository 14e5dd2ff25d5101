"""Reads the sysex in a file: raw bytes, hex text, or a MIDI file."""

import re
from pathlib import Path

from circuitklik.errors import KlikError
from circuitklik.midi import hex_text, smf
from circuitklik.midi.files import read_midi_bytes, refuse_document
from circuitklik.midi.messages import REALTIME, SYSEX

# Programs put line ends, padding and titles between messages. A byte over 7F there is a letter if a line
# end follows; if not, it is what is left of a damaged message.
_FILLER = re.compile(rb"(?:[\t -\xef\xf1-\xf6]++[\r\n]|[\t -\x7f]++|[\0-\x1f]++|\xef\xbb\xbf)*+")
_MESSAGE = re.compile(rb"\xf0[\0-\x7f]*+\xf7")


def read_syx(path: Path) -> list[bytes]:
    """The file's messages, each from F0 to F7. A file with a damaged message is refused whole."""
    return parse_syx(read_midi_bytes(path), path)


def parse_syx(data: bytes, path: Path) -> list[bytes]:
    if smf.is_smf(data):
        messages = [message for _, message in smf.parse_smf(data, path) if message[0] == SYSEX]
    else:
        refuse_document(data, path)
        text = hex_text.as_text(data)
        messages = _split(data if text is None else hex_text.sysex_in(text, path), path)
    if not messages:
        raise KlikError(f"{path} holds no sysex, which goes from F0 to F7: check the name.")
    return messages


def _split(data: bytes, path: Path) -> list[bytes]:
    """Clock and active sensing, which a recorder may have caught too, are left out."""
    data = data.translate(None, REALTIME)
    messages: list[bytes] = []
    at = _after_filler(data, 0)
    while found := _MESSAGE.match(data, at):
        messages.append(found[0])
        at = _after_filler(data, found.end())
    if at < len(data):
        fault = "is cut short, with no F7" if data[at] == SYSEX else f"starts with {data[at]:02X}, not F0"
        raise KlikError(f"{path}: message {len(messages) + 1} {fault}; a .syx file holds only whole sysex.")
    return messages


def _after_filler(data: bytes, at: int) -> int:
    return filler.end() if (filler := _FILLER.match(data, at)) else at
