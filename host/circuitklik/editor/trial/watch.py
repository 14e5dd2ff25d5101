"""Notes what enters and leaves each pipe of a simulated firmware, which itself knows nothing of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from circuitklik.board.shipped import read_shipped
from circuitklik.sim.interpreter import Model
from klik.midi import DATA_BYTES

_MODULE = "editor_watch"
_HOOKS = {"lib/klik/plugins/declaration.py": "pipes(Pipe)", "lib/klik/device/device.py": "device(Device)"}
_OTHER_WAYS_OUT = ("leave", "copy_to", "later", "call_slot")  # of a pipe's context

Send = Callable[..., None]


@dataclass
class Passage:
    """A message at a port or a pipe. What a pipe sends of its own accord has none that entered."""

    place: str
    entered: bytes = b""
    left: list[bytes] = field(default_factory=list)
    is_pipe: bool = False


class Watch:
    """Give `files` and `models` to a simulator. A module may be loaded again, so the files call us."""

    def __init__(self, note: Callable[[Passage], None]) -> None:
        self._note = note
        self.device: Any = None  # the firmware's own
        shipped = read_shipped()
        self.files = {
            name: shipped[name] + f"\n__import__({_MODULE!r}).{call}\n".encode()
            for name, call in _HOOKS.items()
        }
        functions = {"pipes": self._watch_pipes, "device": self._watch_device}
        self.models: dict[str, Model] = {_MODULE: lambda _chip: functions}

    def _watch_device(self, device_class: Any) -> None:
        make = device_class.__init__

        def make_watched(device: Any, *arguments: Any) -> None:
            make(device, *arguments)
            self.device = device

        device_class.__init__ = make_watched

    def _watch_pipes(self, pipe_class: Any) -> None:
        build = pipe_class.build

        def build_watched(pipe: Any, send: Send, context: Any, *values: Any) -> Send:
            tap = _Tap(pipe.name, self._note)
            watched = context and _WatchedContext(context, tap)
            return tap.entrance(build(pipe, tap.exit(send), watched, *values))

        pipe_class.build = build_watched
        pipe_class.suits_tables = lambda *_: False  # with tables, messages would pass no pipe


class _Tap:
    def __init__(self, name: str, note: Callable[[Passage], None]) -> None:
        self._name, self._note = name, note
        self._passage: Passage | None = None

    def entrance(self, handle: Send) -> Send:
        def enter(*message: int) -> None:
            outer, self._passage = self._passage, Passage(self._name, _as_bytes(message), is_pipe=True)
            self._note(self._passage)
            try:
                handle(*message)
            finally:
                self._passage = outer

        return enter

    def exit(self, send: Send) -> Send:
        def leave(*arguments: int) -> None:
            message = _as_bytes(arguments[-3:])  # `later` takes a delay first
            if self._passage:
                self._passage.left.append(message)
            else:
                self._note(Passage(self._name, left=[message], is_pipe=True))
            send(*arguments)

        return leave


class _WatchedContext:
    def __init__(self, context: Any, tap: _Tap) -> None:
        self._context, self._tap = context, tap

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._context, name)
        if name not in _OTHER_WAYS_OUT:
            return member
        return lambda *arguments, **named: self._tap.exit(member(*arguments, **named))


def _as_bytes(message: tuple[Any, ...]) -> bytes:
    """Nothing for what is no message: the firmware will name the pipe that sent it."""
    try:
        return bytes(message[: 1 + DATA_BYTES[message[0]]]) if message[0] >= 0x80 else b""
    except (TypeError, ValueError, IndexError):
        return b""
