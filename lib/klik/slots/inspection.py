"""Looks over what a user's pipe declares."""

from klik.slots.declaration import Pipe, width_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.slots.catalog import Catalog


class DeclarationError(Exception):
    where = ""


def inspect(pipe: Pipe, catalog: "Catalog") -> None:
    if "transform" in pipe.module:
        __import__("adafruit_midi.midi_message")  # now, while the heap has the room that it takes
    wrong, why = _first_fault(pipe, catalog)
    if why:
        error = DeclarationError(why)
        source = pipe.source()
        at = (b"\n" + source).find(b"\n" + wrong.encode())
        error.where = "line %d" % (source[: max(at, 0)].count(b"\n") + 1)
        raise error


def _first_fault(pipe: Pipe, catalog: "Catalog") -> tuple[str, str]:
    """The declaration that is wrong, and how."""
    owner = catalog.name_of(pipe.id) if pipe.id != -1 else ""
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
