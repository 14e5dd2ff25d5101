"""Tells the dialects apart, and says what a command asks for."""

from klik.sysex import v2
from klik.sysex.protocol import AVR_HEADER, EXTRAS, PIPE_IN_WORDS, WORDS_PART

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings
    from klik.sysex.protocol import Values


def is_older(body: bytes, prefer_v1: bool) -> bool:
    """Whether a command is AVR's or v1's. Two forms are valid in v2 as well."""
    function, data = body[3], body[4:]
    if body.startswith(AVR_HEADER):
        return True
    if function == 0x0B:
        return len(data) > 0 and 0x20 <= data[0] < 0x7F
    if function == 0x0E:
        return (len(data) == 3 and data[0] >= 0x11) or (prefer_v1 and len(data) in (1, 3) and data[0] < 0x10)
    if function == 0x0F:
        return prefer_v1 and len(data) == 5 and data[0] == 1
    return len(data) == 8 if function == 0x0C else function in (0x08, 0x0A) and not data


def joined(parts: list[bytes], body: bytes) -> bytes:
    """A command, with the words that came before it in parts. `parts` is the sender's. Raises Refusal."""
    if len(body) < 5 or body[3] != EXTRAS or body[4] not in (WORDS_PART, PIPE_IN_WORDS):
        return body
    from klik.sysex.pipe_words import joined

    return body if body.startswith(AVR_HEADER) else joined(parts, body)


def values_of(settings: "Settings", body: bytes, older: bool) -> "Values | None":
    """The values that a command sets; None if it is not one that sets any. Raises Refusal."""
    if older:
        from klik.sysex.v1 import values_of

        return values_of(settings, body[3:], body.startswith(AVR_HEADER))
    return v2.cleared(settings) if body[3:] == b"\x06\x05" else v2.values_of(settings, body[3:])
