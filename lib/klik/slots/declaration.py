"""One pipe's file, run, and what it declares: all that the settings, sysex and menu know of it."""

from klik.modules import with_room
from klik.pipe import EVERYTHING, Modes, Number, Port
from klik.settings import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from klik.pipe import Context, Send
    from klik.slots.catalog import Catalog


class Pipe:
    def __init__(self, name: str, catalog: "Catalog") -> None:
        self.name = name
        self._catalog = catalog
        self.module = self._run()
        self.id: int = self.module.get("ID", -1)
        self._parameters: tuple[Number, ...] | None = self.module.get("PARAMETERS", ())
        is_own = name in catalog.own
        # Our pipes that send at most one message for each may call the next pipe directly.
        self.is_simple = not (is_own or self.module.get("_SENDS_MANY"))
        self.may_play = is_own or (not self.is_simple and "CONTEXT" in self.module)  # notes of its own
        if is_own or self.id != catalog.id_of(name):
            from klik.slots.inspection import inspect

            inspect(self, catalog)
        self._width = width_of(self.parameters())
        self._is_own = is_own

    def parameters(self) -> "tuple[Number, ...]":
        if self._parameters is None:
            self._catalog.shed()
            self._parameters = with_room(self._run).get("PARAMETERS", ())
        return self._parameters

    def needs(self) -> str:
        """The modules that building it imports."""
        return (
            "slots.context " * bool(self.module.get("CONTEXT")) + "slots.players slots.timers" * self.may_play
        )

    def shed(self) -> None:
        """Free the parameters, which are half of a shipped pipe's RAM, until they are asked for again."""
        if not self._is_own:
            self._parameters = None
            self.module.update({key: None for key, value in self.module.items() if _holds_parameter(value)})

    def source(self) -> bytes:
        with open(self._catalog.path_of(self.name), "rb") as file:
            source = file.read()
        if source[:2] in (b"\xff\xfe", b"\xfe\xff"):
            from klik.settings.encodings import narrow

            source = narrow(source)
        return source[3:] if source.startswith(b"\xef\xbb\xbf") else source

    def walk(self, values: "bytes | bytearray") -> "Iterator[tuple[int, Number]]":
        """Each parameter that applies, with its place. A mode is looked at only after it was yielded."""
        waiting = list(self.parameters())
        place = 0
        while waiting:
            parameter = waiting.pop(0)
            yield place, parameter
            if isinstance(parameter, Modes):
                waiting = list(parameter._following[values[place]]) + waiting
            place += 1

    def read(self, text: str) -> bytes:
        from klik.slots.wording import read

        return read(self, text)

    def check(self, values: bytes) -> list[int]:
        """Raise Mistake unless the pipe takes these values; return the ports that they name."""
        ports = []
        for place, parameter in self.walk(values):
            if not parameter._allows(values[place]):
                from klik.slots.wording import refusal

                raise refusal(self, parameter, "cannot be raw %02X" % values[place])
            if isinstance(parameter, Port):
                ports.append(parameter._kind | values[place])
        if "check" in self.module:
            try:
                self.module["check"](*self._arguments(values))
            except (Exception, SystemExit) as error:
                raise Mistake("%s: %s" % (self.name, error))
        return ports

    def handles(self, values: bytes) -> int:
        handles = self.module["HANDLES"]
        return int(handles(*self._arguments(values)) if callable(handles) else handles) & EVERYTHING

    def build(self, send: "Send", context: "Context | None", values: bytes) -> "Send":
        arguments = self._arguments(values)
        if "build" not in self.module:
            from klik.slots.objects import adapt

            return adapt(self.module["transform"], send, arguments, self.handles(values))
        handler: Send = self.module["build"](send, *([context] if context else []) + arguments)
        if not callable(handler):
            raise TypeError("build must return a function")
        return handler

    def _arguments(self, values: bytes) -> "list[Any]":
        return list(values[: self._width])

    def _run(self) -> "dict[str, Any]":
        module = {"__name__": self.name.lower()}
        exec(compile(self.source(), self._catalog.path_of(self.name), "exec"), module)
        return module


def _holds_parameter(value: object) -> bool:
    if isinstance(value, tuple):
        return len(value) > 0 and _holds_parameter(value[-1] if isinstance(value[0], str) else value[0])
    return isinstance(value, Number)


def width_of(parameters: "tuple[Number, ...]") -> int:
    """How many bytes the longest choice of modes takes."""
    width = 0
    for parameter in parameters:
        width += 1 if isinstance(parameter, Number) and 0 <= parameter._low <= parameter._high < 128 else 5
        if isinstance(parameter, Modes):
            longest = 0
            for following in parameter._following:
                longest = max(longest, width_of(following))
            width += longest
    return width
