"""What a pipe can do besides sending a message on. `klik.pipe.Context` describes each method."""

from klik.engine.dispatch.steps import DETOUR_SHIFT
from klik.engine.ports.route import Step
from klik.midi import KINDS
from klik.midi.port_names import port_name, port_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.engine.slots.pipe_sysex import SysexReader
    from klik.engine.slots.playing_pipe import PlayingPipe
    from klik.pipe import Send
    from klik.toolkit.clock_counter import ClockCounter

    class Chain(Protocol):
        """What a context needs of its `klik.engine.slots.chain.Chain`."""

        key: tuple[tuple[int, ...], int, int]
        end: Step
        counters: tuple[ClockCounter, ...]
        unbuilt: list[tuple[Step, int, int, Step]]
        copies: list[tuple[Step, int | None, int]]


class Context:
    def __init__(
        self,
        dispatcher: "Dispatcher",
        chain: "Chain",
        running: int,
        playing: "PlayingPipe | None",
        entry_velocity: list[bytearray],
    ) -> None:
        """`running` has a bit for each slot that a message is inside of when it reaches the pipe."""
        self._dispatcher, self._chain = dispatcher, chain
        self._running = running
        self._playing = playing
        self._entry_velocity = entry_velocity
        self._sysex_reader: SysexReader | None = None
        self._counter: ClockCounter | None = None
        self._on_change: Callable[..., None] | None = None
        self._is_planned = False  # a controlled pipe is built again as it plays, and then gets no new steps
        self._exits: dict[object, Send] = {}

    def later(self) -> "Callable[[int, int, int, int], None]":
        return self._need_playing().later

    def cancel(self) -> "Callable[..., bool]":
        return self._need_playing().cancel

    def timer(self, callback: "Callable[[], None]") -> "Callable[[int], None]":
        playing = self._need_playing()
        event = playing.add_callback(callback)
        return lambda ms: playing.wake(event, ms)

    def send_sysex(self) -> "Callable[[bytes | bytearray], None]":
        from klik.engine.slots.pipe_sysex import SysexWriter

        return SysexWriter(self._need_playing()).send

    def read_sysex(self, read: "Callable[[memoryview], None]") -> None:
        from klik.engine.slots.pipe_sysex import SysexReader

        self._sysex_reader = self._sysex_reader or SysexReader(self._need_playing())
        self._sysex_reader.show_to(read)

    def on_change(self, change: "Callable[..., None]") -> None:
        self._on_change = change

    def on_silence(self, forget: "Callable[[int], None]") -> None:
        self._need_playing().on_silence += (forget,)

    def clock_counter(self) -> "ClockCounter":
        if self._counter is None:
            from klik.toolkit.clock_counter import ClockCounter

            self._counter = ClockCounter()
            self._chain.counters += (self._counter,)
        return self._counter

    def leave(self) -> "Send":
        return self._dispatcher.exit_to(self._chain.end)

    def call_slot(self, slot: int, send: "Send") -> "Send":
        if not 1 <= slot <= 8:
            raise ValueError("there is no slot %d" % slot)
        if self._running >> slot & 1:
            return send
        if self._is_new((slot, send)):
            start, after = Step(), Step()
            after.pipes, after.past = (send,) * KINDS, self._chain.end
            self._chain.unbuilt.append((start, slot, self._running, after))
            self._exits[slot, send] = self._dispatcher.exit_to(start)
        return self._exits[slot, send]

    def is_input(self, name: str) -> bool:
        return port_name(self._chain.key[0][0]).replace("thru", "jack") == name

    def copy_to(self, name: str = "") -> "Send":
        if name and port_number(name) < 0:
            raise ValueError("there is no port " + name)
        if self._is_new(name):
            step = Step()
            self._chain.copies.append((step, port_number(name) if name else None, self._running))
            self._exits[name] = self._dispatcher.exit_to(step)
        return self._exits[name]

    def detour(self, index: int, send: "Send") -> "Send":
        end, number = self._chain.end, (index & 15) + 1
        end.detours = end.detours or {}
        if number not in end.detours and self._is_new(number):
            end.detours[number] = Step()
        # One tuple, as a closure over more than two names allocates at every call.
        way = (self._dispatcher, number << DETOUR_SHIFT)

        def by_detour(status: int, first: int, second: int) -> None:
            dispatcher, detour = way
            before, dispatcher.detour = dispatcher.detour, detour
            send(status, first, second)
            dispatcher.detour = before

        return by_detour

    def entry_velocity(self) -> bytearray:
        if not self._entry_velocity:
            self._entry_velocity.append(bytearray(1))
        return self._entry_velocity[0]

    def _is_new(self, way: object) -> bool:
        if self._is_planned and way not in self._exits:
            raise LookupError
        return way not in self._exits

    def _need_playing(self) -> "PlayingPipe":
        if self._playing is None:
            raise TypeError("this pipe must declare _SENDS_MANY")
        return self._playing
