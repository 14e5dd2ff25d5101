"""Looks over what a user's pipe declares."""

from klik.plugins.declaration import Pipe, width_of
from klik.plugins.files import source_of


class DeclarationError(Exception):
    where = ""


def inspect(pipe: Pipe, path: str, owner: str) -> None:
    """`owner` is the pipe that has its ID so far, if any. Raises DeclarationError."""
    if "transform" in pipe.module:
        __import__("adafruit_midi.midi_message")  # now, while the heap has the room that it takes
    wrong, why = _first_fault(pipe, owner)
    if why:
        error = DeclarationError(why)
        source = source_of(path)
        at = (b"\n" + source).find(b"\n" + wrong.encode())
        error.where = "line %d" % (source[: max(at, 0)].count(b"\n") + 1)
        raise error


def _first_fault(pipe: Pipe, owner: str) -> tuple[str, str]:
    """The declaration that is wrong, and how."""
    if owner not in ("", pipe.name):
        return "ID", "ID 0x%02X belongs to %s: choose a free one from 0x40 to 0x7E" % (pipe.id, owner)
    if not owner and not (type(pipe.id) is int and 0 <= pipe.id < 0x7F):
        return "ID", "it needs an ID from 0x40 to 0x7E"
    if len(pipe.name) > 16 or " " in pipe.name or "," in pipe.name:
        return "", "a pipe's file name has at most 16 letters, and no space or comma"
    if not (isinstance(pipe.module.get("HANDLES"), int) or callable(pipe.module.get("HANDLES"))):
        return "HANDLES", "it needs HANDLES, such as NOTES"
    if not isinstance(pipe.parameters(), (tuple, list)) or width_of(pipe.parameters()) > 4:
        return "PARAMETERS", "PARAMETERS is a tuple of at most four, each 0 to 127, like (Number('by'),)"
    if not callable(pipe.module.get("build") or pipe.module.get("transform")):
        return "", "it needs a function named build or transform"
    return "", ""
