"""One pipe's file, run, and what it declares: all that the settings, sysex and menu know of it."""

from klik.pipe import EVERYTHING, Modes, Number, Port
from klik.settings import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from klik.pipe import Context, Send
    from klik.slots.catalog import Catalog


class DeclarationError(Exception):
    where = ""


class Pipe:
    def __init__(self, name: str, catalog: "Catalog") -> None:
        path = catalog.path_of(name)
        with open(path, "rb") as file:
            source = file.read()
        if source[:2] in (b"\xff\xfe", b"\xfe\xff"):
            from klik.settings.encodings import narrow

            source = narrow(source)
        if source.startswith(b"\xef\xbb\xbf"):
            source = source[3:]
        self.name = name
        self.module: dict[str, Any] = {"__name__": name.lower()}
        exec(compile(source, path, "exec"), self.module)
        self.id: int = self.module.get("ID", -1)
        self.parameters: tuple[Number, ...] = self.module.get("PARAMETERS", ())
        is_own = name in catalog.own
        # Our pipes that send at most one message for each may call the next pipe directly.
        self.is_simple = not (is_own or self.module.get("_SENDS_MANY"))
        self.may_play = is_own or (not self.is_simple and "CONTEXT" in self.module)  # notes of its own
        wrong, why = self._first_fault(catalog)
        if why:
            error = DeclarationError(why)
            at = (b"\n" + source).find(b"\n" + wrong.encode())
            error.where = "line %d" % (source[: max(at, 0)].count(b"\n") + 1)
            raise error

    def walk(self, values: "bytes | bytearray") -> "Iterator[tuple[int, Number]]":
        """Each parameter that applies, with its place. A mode is looked at only after it was yielded."""
        waiting = list(self.parameters)
        place = 0
        while waiting:
            parameter = waiting.pop(0)
            yield place, parameter
            if isinstance(parameter, Modes):
                waiting = list(parameter._following[values[place]]) + waiting
            place += 1

    def read(self, text: str) -> bytes:
        words = text.lower().split()
        values = bytearray(4)
        place = -1
        for place, parameter in self.walk(values):
            values[place] = self.read_word(parameter, words[place] if place < len(words) else "")
        if len(words) > place + 1:
            raise Mistake('%s has a word too many: "%s"' % (self.name, words[place + 1]))
        return bytes(values)

    def read_word(self, parameter: Number, word: str) -> int:
        try:
            value = parameter._read(word) if word else parameter.default
        except ValueError:
            value = None
        if value is None or not parameter._allows(value):
            given = 'cannot be "%s"' % word if word else "is missing"
            raise Mistake("%s's %s %s: use %s" % (self.name, parameter.name, given, parameter._describe()))
        return value

    def check(self, values: bytes) -> list[int]:
        """Raise Mistake unless the pipe takes these values; return the ports that they name."""
        ports = []
        for place, parameter in self.walk(values):
            if not parameter._allows(values[place]):
                words = (self.name, parameter.name, values[place], parameter._describe())
                raise Mistake("%s's %s cannot be raw %02X: use %s" % words)
            if isinstance(parameter, Port):
                ports.append(parameter._kind | values[place])
        if "check" in self.module:
            try:
                self.module["check"](*self._arguments(values))
            except (Exception, SystemExit) as error:
                raise Mistake("%s: %s" % (self.name, error))
        return ports

    def show(self, values: bytes) -> "str | bytes":
        """The values in words; as they are, where words would lose an unused byte."""
        try:
            self.check(values)
        except Mistake:
            return values
        words = [parameter._show(values[place]) for place, parameter in self.walk(values)]
        return values if any(values[len(words) :]) else " ".join(words)

    def handles(self, values: bytes) -> int:
        handles = self.module["HANDLES"]
        return int(handles(*self._arguments(values)) if callable(handles) else handles) & EVERYTHING

    def build(self, send: "Send", context: "Context", values: bytes) -> "Send":
        arguments = self._arguments(values)
        if "build" not in self.module:
            from klik.slots.objects import adapt

            return adapt(self.module["transform"], send, arguments)
        handler: Send = self.module["build"](
            send, *([context] if self.module.get("CONTEXT") else []) + arguments
        )
        if not callable(handler):
            raise TypeError("build must return a function")
        return handler

    def _arguments(self, values: bytes) -> "list[Any]":
        return list(values[: _width(self.parameters)])

    def _first_fault(self, catalog: "Catalog") -> tuple[str, str]:
        """The declaration that is wrong, and how."""
        owner = catalog.name_of(self.id) if self.id != -1 else ""
        if owner not in ("", self.name):
            return "ID", "ID 0x%02X belongs to %s: choose a free one from 0x40 to 0x7E" % (self.id, owner)
        if not owner and not (type(self.id) is int and 0 <= self.id < 0x7F):
            return "ID", "it needs an ID from 0x40 to 0x7E"
        if len(self.name) > 16 or " " in self.name or "," in self.name:
            return "", "a pipe's file name has at most 16 letters, and no space or comma"
        if not (isinstance(self.module.get("HANDLES"), int) or callable(self.module.get("HANDLES"))):
            return "HANDLES", "it needs HANDLES, such as NOTES"
        if not isinstance(self.parameters, (tuple, list)) or _width(self.parameters) > 4:  # noqa: UP038
            return "PARAMETERS", "PARAMETERS is a tuple of at most four, each 0 to 127, like (Number('by'),)"
        if not callable(self.module.get("build") or self.module.get("transform")):
            return "", "it needs a function named build or transform"
        return "", ""


def _width(parameters: "tuple[Number, ...]") -> int:
    """How many bytes the longest choice of modes takes."""
    width = 0
    for parameter in parameters:
        width += 1 if isinstance(parameter, Number) and 0 <= parameter._low <= parameter._high < 128 else 5
        if isinstance(parameter, Modes):
            longest = 0
            for following in parameter._following:
                longest = max(longest, _width(following))
            width += longest
    return width
