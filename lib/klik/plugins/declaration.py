"""One pipe's file, run, and what it declares: all that the settings, sysex and menu know of it."""

from klik.pipe import EVERYTHING, VOICE, Modes, Number, Port
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any

    from klik.pipe import Context, Send

    Values = tuple[Any, ...]  # what a pipe's functions are called with


class Pipe:
    def __init__(
        self,
        name: str,
        is_own: bool,
        run: "Callable[[str], dict[str, Any]]",
        fail: "Callable[[str, BaseException], None]",
    ) -> None:
        """`run` runs the file of a pipe, and `fail` bypasses one. `is_own` says that the user added it."""
        self.name, self.is_own = name, is_own
        self._run, self._fail = run, fail
        self.module = module = run(name)
        self.id: int = module.get("ID", -1)
        self._parameters: tuple[Number, ...] | None = module.get("PARAMETERS", ())
        self._has_modes = any(isinstance(each, Modes) for each in self._parameters or ())
        self.has_context = bool(module.get("CONTEXT"))
        self.holds_notes = bool(module.get("HOLDS_NOTES"))
        # Our pipes that send at most one message for each may call the next pipe directly.
        self.is_simple = not (is_own or self.holds_notes or module.get("_SENDS_MANY"))
        self.may_play = is_own or self.holds_notes or (self.has_context and not self.is_simple)

    def parameters(self) -> "tuple[Number, ...]":
        if self._parameters is None:
            self._parameters = self._run(self.name).get("PARAMETERS", ())
        return self._parameters

    def forget_parameters(self) -> None:
        """Free the parameters, which are half of a shipped pipe's RAM, until they are asked for again."""
        if not self.is_own and self._parameters is not None:
            self._parameters = None
            self.module.update({key: None for key, value in self.module.items() if _holds_parameter(value)})

    def walk(self, stored: "bytes | bytearray") -> "Iterator[tuple[int, Number]]":
        """Each parameter that applies, with its place. A mode is looked at only after it was yielded."""
        waiting = list(self.parameters())
        place = 0
        while waiting:
            parameter = waiting.pop(0)
            yield place, parameter
            if isinstance(parameter, Modes):
                waiting = list(parameter._following[stored[place]]) + waiting
            place += 1

    def read(self, text: str) -> bytes:
        """Its words as the four bytes that are stored."""
        from klik.plugins.wording import read

        return read(self, text)

    def check(self, stored: bytes) -> list[int]:
        """Raise Mistake unless the pipe takes these bytes; return the ports that they name."""
        ports = []
        for place, parameter in self.walk(stored):
            if not parameter._allows(stored[place]):
                from klik.plugins.wording import refusal

                raise refusal(self, parameter, "cannot be raw %02X" % stored[place])
            if isinstance(parameter, Port):
                ports.append(parameter._kind | stored[place])
        if "check" in self.module:
            try:
                self.module["check"](*stored[: width_of(self.parameters())])
            except (Exception, SystemExit) as error:
                raise Mistake("%s: %s" % (self.name, error))
        return ports

    def values_of(self, stored: "bytes | str") -> "Values":
        """Raises Mistake."""
        stored = self.read(stored) if isinstance(stored, str) else stored
        self.check(stored)
        return tuple(stored[: width_of(self.parameters())])

    def accepts(self, values: "Sequence[Any]", moved: int) -> bool:
        """Whether values go together, after a control has moved one of them; -1 stands for any."""
        try:
            if moved < 0 or self._has_modes:
                self.check(bytes(values))
            elif "check" in self.module:
                self.module["check"](*values)
        except (Exception, SystemExit):
            return False
        return True

    def handles(self, values: "Sequence[Any]") -> int:
        return int(self._declared("HANDLES", values)) & EVERYTHING

    def goes_by(self, values: "Values") -> int:
        """BY_NUMBER, BY_VALUE or BY_CHANNEL; 0 if it needs more than one part of a message, or state."""
        return int(self._declared("GOES_BY", values) or 0)

    def suits_tables(self, values: "Values") -> bool:
        try:
            return self.goes_by(values) > 0 or (self.is_simple and not self.handles(values) & VOICE)
        except (Exception, SystemExit):
            return False

    def build(self, send: "Send", context: "Context | None", values: "Values") -> "Send":
        if "build" not in self.module:
            from klik.plugins.message_objects import adapt

            return adapt(self.module["transform"], send, list(values), self.handles(values))
        handler: Send = self.module["build"](send, *(context,) * self.has_context + values)
        if not callable(handler):
            raise TypeError("build must return a function")
        return handler

    def fail(self, error: BaseException) -> None:
        self._fail(self.name, error)

    def _declared(self, name: str, values: "Sequence[Any]") -> "Any":
        declared = self.module.get(name)
        return declared(*values) if callable(declared) else declared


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
