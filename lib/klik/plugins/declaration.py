"""One pipe's file, run, and what it declares: all that the settings, sysex and menu know of it."""

from klik import console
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
        self._parameters: tuple[Any, ...] | None = module.get("PARAMETERS", ())
        self.has_context = bool(module.get("CONTEXT"))
        self.holds_notes = bool(module.get("HOLDS_NOTES"))
        # Our pipes that send at most one message for each may call the next pipe directly.
        self.is_simple = not (is_own or self.holds_notes or module.get("_SENDS_MANY"))
        self.may_play = is_own or self.holds_notes or (self.has_context and not self.is_simple)

    def parameters(self) -> "tuple[Any, ...]":
        if self._parameters is None:
            self._parameters = self._run(self.name).get("PARAMETERS", ())
        return self._parameters

    def forget_parameters(self) -> None:
        """Free the parameters, which are half of a shipped pipe's RAM, until they are asked for again."""
        if not self.is_own and self._parameters is not None:
            self._parameters = None
            self.module.update({key: None for key, value in self.module.items() if _holds_parameter(value)})

    def width(self) -> int:
        """How many values it has."""
        return _width_of(self.parameters())

    def walk(self, values: "Sequence[Any]") -> "Iterator[tuple[int, Any]]":
        """Each parameter that applies, with its place among the values.

        A mode is looked at only after it was yielded, so the values may be filled in on the way.
        """
        waiting = list(self.parameters())
        place = 0
        while waiting:
            parameter = waiting.pop(0)
            yield place, parameter
            if isinstance(parameter, Modes):
                waiting = list(parameter._following[values[place]]) + waiting
            place += 1

    def fits_bytes(self, values: "Sequence[Any]") -> bool:
        """Whether the first four are a byte each, and any others are numbers at their defaults."""
        return all(
            _is_byte(each) if place < 4 else isinstance(each, Number) and values[place] == each.default
            for place, each in self.walk(values)
        )

    def read(self, text: str) -> "bytes | str":
        """Its words as they are stored: as four bytes where those can hold them. Raises Mistake."""
        from klik.plugins.wording import read, stored_of

        return stored_of(self, read(self, text))

    def check(self, stored: "bytes | str") -> list[int]:
        """Raise Mistake unless the pipe takes what is stored; return the ports that it names."""
        values = self.values_of(stored)
        return [each._kind | values[place] for place, each in self.walk(values) if isinstance(each, Port)]

    def values_of(self, stored: "bytes | str") -> "Values":
        """Raises Mistake."""
        if isinstance(stored, str):
            from klik.plugins.wording import read

            values = read(self, stored)
        else:
            values = self._unpack(stored)
        self.ask("check", values)
        return values

    def ask(self, function: str, values: "Values") -> "Any":
        """Call its `check` or its `remark`, if it has that. Raises Mistake for values that it refuses."""
        try:
            return function in self.module and self.module[function](*values)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise Mistake("%s: %s" % (self.name, error))

    def remark_on(self, stored: "bytes | str") -> str:
        """What its user should know of values that it takes. Raises Mistake if it cannot play with them."""
        remark = callable(self.module.get("remark")) and self.ask("remark", self.values_of(stored))
        return "%s: %s" % (self.name, remark) if remark else ""

    def say_remark(self, stored: "bytes | str") -> None:
        try:
            remark = self.remark_on(stored)
        except Mistake as mistake:
            remark = str(mistake)
        if remark:
            console.say_once(remark)

    def accepts(self, values: "Sequence[Any]", in_any_mode: bool) -> bool:
        """Whether values that controls have moved go together. Trying them `in_any_mode` allocates."""
        try:
            for place, each in self.walk(values) if in_any_mode else ():
                if isinstance(each, Number) and not each._allows(values[place]):
                    return False
            if "check" in self.module:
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

    def _unpack(self, stored: bytes) -> "Values":
        width = self.width()
        values = list(stored) + [0] * width
        for place, parameter in self.walk(values):
            if place > 3:
                values[place] = parameter.default
            if not (_is_byte(parameter) if place < 4 else isinstance(values[place], int)):
                raise Mistake("%s takes words, as four bytes cannot hold its values" % self.name)
            if not parameter._allows(values[place]):
                from klik.plugins.wording import refusal

                raise refusal(self, parameter, "cannot be raw %02X" % values[place])
        return tuple(values[:width])

    def _declared(self, name: str, values: "Sequence[Any]") -> "Any":
        declared = self.module.get(name)
        return declared(*values) if callable(declared) else declared


def _holds_parameter(value: object) -> bool:
    if isinstance(value, tuple):
        return len(value) > 0 and _holds_parameter(value[-1] if isinstance(value[0], str) else value[0])
    return hasattr(value, "default")


def _is_byte(parameter: object) -> bool:
    return isinstance(parameter, Number) and parameter._low >= 0 and parameter._high < 128


def _width_of(parameters: "tuple[Any, ...]") -> int:
    """With the longest choice of modes."""
    width = len(parameters)
    for parameter in parameters:
        if isinstance(parameter, Modes):
            width += max([_width_of(following) for following in parameter._following])
    return width
