"""Looks over what a user's pipe declares."""

from klik.pipe import Modes, Number
from klik.plugins.declaration import Pipe
from klik.plugins.files import source_of
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
    if why := _fault_in(pipe.parameters()):
        return "PARAMETERS", why
    if not callable(pipe.module.get("build") or pipe.module.get("transform")):
        return "", "it needs a function named build or transform"
    return "", ""


def _fault_in(parameters: "Any") -> str:
    if not isinstance(parameters, (tuple, list)) or not all(hasattr(each, "default") for each in parameters):
        return "PARAMETERS is a tuple, with a comma after each one: (Number('by'),)"
    for parameter in parameters:
        if isinstance(parameter, Number):
            if not parameter._low <= parameter._high:
                return "%s has its low above its high" % parameter.name
            for following in parameter._following if isinstance(parameter, Modes) else ():
                if why := _fault_in(following):
                    return why
        elif hasattr(parameter, "_most") and parameter is not parameters[-1]:
            return "%s takes all the remaining words, so it must come last" % parameter.name
        elif parameter.default is not None and not _has_sound_default(parameter):
            return "the default of %s is written in its words, in quotes" % parameter.name
    return ""


def _has_sound_default(parameter: "Any") -> bool:
    from klik.plugins.wording import default_of

    try:
        default_of(parameter)
    except (ValueError, Mistake):
        return False
    return isinstance(parameter.default, str)
