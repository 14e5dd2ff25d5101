"""MIDI in musicians' words."""

NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")

_SYSTEM = {
    0xF0: "sysex",
    0xF6: "tune request",
    0xF8: "clock",
    0xFA: "start",
    0xFB: "continue",
    0xFC: "stop",
    0xFE: "active sensing",
    0xFF: "reset",
}
_CONTROLLERS = {
    1: "modulation",
    7: "volume",
    10: "pan",
    11: "expression",
    64: "sustain",
    123: "all notes off",
}


def note_name(note: int) -> str:
    """Middle C, 60, is C4."""
    return NOTE_NAMES[note % 12] + str(note // 12 - 1)


def note_number(word: str) -> int:
    """`c4`, `f#3`, `bb2` or `60`, in lower case; -1 for anything else."""
    shift = {"#": 1, "\u266f": 1, "b": -1, "\u266d": -1}.get(word[1:2], 0)
    try:
        if word.isdigit():
            return int(word)
        return "c d ef g a b".index(word[0]) + shift + 12 * (int(word[2 if shift else 1 :]) + 1)
    except (ValueError, IndexError):
        return -1


def describe(status: int, first: int = 0, second: int = 0) -> str:
    if status < 0xF0:
        return "ch %d %s" % ((status & 15) + 1, _channel_message(status & 0xF0, first, second))
    if status == 0xF1:
        return "time code piece %d = %d" % (first >> 4, first & 15)
    if status == 0xF2:
        return "song position %d" % (second << 7 | first)
    if status == 0xF3:
        return "song %d" % (first + 1)
    return _SYSTEM.get(status, "undefined %02X" % status)


def _channel_message(kind: int, first: int, second: int) -> str:
    if kind == 0x90 and second:
        return "note on %s velocity %d" % (note_name(first), second)
    if kind <= 0x90:
        return "note off " + note_name(first)
    if kind == 0xA0:
        return "aftertouch on %s = %d" % (note_name(first), second)
    if kind == 0xB0:
        name = " (%s)" % _CONTROLLERS[first] if first in _CONTROLLERS else ""
        return "controller %d%s = %d" % (first, name, second)
    if kind == 0xC0:
        return "program %d" % (first + 1)
    if kind == 0xD0:
        return "aftertouch %d" % first
    return "pitch bend %+d" % ((second << 7 | first) - 8192)
