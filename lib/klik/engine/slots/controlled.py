"""A pipe whose parameters or bypass follow controls.

A pipe that has asked for `on_change` is told of each move. Any other is built anew, but only when a
message next reaches it, so that a knob can be swept as fast as its wire allows.
"""

from micropython import const
from supervisor import ticks_ms

from klik import memory
from klik.midi import KIND, SYSEX_START
from klik.pipe import CONTROLLERS, PITCH_BEND, PRESSURE
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.engine.slots.context import Context
    from klik.engine.slots.playing_pipe import PlayingPipe
    from klik.memory import Task
    from klik.pipe import Send
    from klik.plugins.declaration import Pipe, Values

    Built = tuple[int, Send]  # the kinds that a pipe handles, and its function

_MOST_KEPT = const(128)  # functions built for earlier values
_MOST_PLANNED = const(32)  # values of a parameter: more than there are slots, ports or channels
_SLOW_MS = const(2)
_RESTS = const(4)  # a pipe that is slow to build takes at most one part in so many of the time


class LiveValues:
    """Where the controls have put one pipe of one slot. Each input that passes the slot has a follower."""

    def __init__(self, pipe: "Pipe", values: "Values", bypassed: bool) -> None:
        self.pipe, self.values, self.bypassed = pipe, list(values), bypassed
        self.written = values
        self.positions: dict[int, int] = {}  # of the controls, by parameter
        self.sweeps: dict[int, Sequence[Any]] = {}  # the values that they can give it
        self.moves_mode = False  # one of them does
        self.followers: list[ControlledPipe] = []

    def set(self, place: int, value: "Any") -> None:
        """Values that do not go together are kept, but play only once they do."""
        self.values[place] = value
        if self.pipe.accepts(self.values, self.moves_mode):
            for follower in self.followers:
                follower.follow_values()

    def bypass(self, bypassed: bool) -> None:
        if bypassed != self.bypassed:
            self.bypassed = bypassed
            for follower in self.followers:
                follower.follow_bypass()


class ControlledPipe:
    def __init__(
        self,
        dispatcher: "Dispatcher",
        live: LiveValues,
        context: "Context | None",
        leave: "Send",
        playing: "PlayingPipe | None",
    ) -> None:
        """`leave` leads to the next pipe."""
        self.live, self._dispatcher = live, dispatcher
        self._context, self._leave, self._playing = context, leave, playing
        self._values = list(live.values if live.pipe.accepts(live.values, True) else live.written)
        self._kinds, self._handle = self._build(tuple(self._values))
        self._is_stale = False
        self._built: list[Built] = []
        self._built_for: list[list[Any]] = []  # their values: the key of a dict would have to be allocated
        self._built_at = self._rest_ms = 0

    def plan_ahead(self) -> "Task":
        """Build it for other values, so that each slot or input that they would name gets its steps."""
        context = self._context
        for place, sweep in self.live.sweeps.items() if context and not context._on_change else ():
            for value in sweep if len(sweep) <= _MOST_PLANNED and self._playing is None else ():
                values = self._values[:place] + [value] + self._values[place + 1 :]
                if self.live.pipe.accepts(values, True):
                    self._build(tuple(values))
                    yield

    def start(self) -> None:
        """Its chain is planned, and the controls may have moved meanwhile."""
        if self._context:
            self._context._is_planned = True
        if self._values != self.live.values and self.live.pipe.accepts(self.live.values, True):
            self.follow_values()
        self.follow_bypass()

    def handle(self, status: int, first: int, second: int) -> None:
        if self._is_stale and (ticks_ms() - self._built_at) & WRAP >= self._rest_ms:
            self._build_anew()
        playing = self._playing
        if (self._kinds >> KIND[status] & 1 and not self.live.bypassed) or (
            playing is not None
            and playing.dispatcher.showing is playing  # the release of a press that it saw
        ):
            self._handle(status, first, second)
        else:
            if status > SYSEX_START and self._context is not None and self._context._counter is not None:
                self._context._counter.follow(status, first, second)  # so it comes back in on the grid
            self._leave(status, first, second)

    def follow_values(self) -> None:
        self._release_unplayed()
        for place in range(len(self._values)):
            self._values[place] = self.live.values[place]
        change = self._context and self._context._on_change
        if not change:
            self._is_stale = True
            return
        try:
            if self._playing is None:
                change(*self._values)
            else:
                self._playing.call_back(change, self._values)
            self._kinds = self.live.pipe.handles(self._values)
        except (Exception, SystemExit) as error:
            self.live.pipe.fail(error)
            self._kinds = 0

    def follow_bypass(self) -> None:
        self._release_unplayed()
        if self._playing is not None:
            self._playing.bypass(self.live.bypassed)

    def _release_unplayed(self) -> None:
        """A pedal or wheel that was made of another message might never get its release now."""
        dispatcher = self._dispatcher
        if self._kinds & (CONTROLLERS | PRESSURE | PITCH_BEND) and dispatcher.holds_unplayed():
            sender = dispatcher.traffic.sender
            dispatcher.change_routing()
            dispatcher.traffic.sender = sender

    def _build(self, values: "Values") -> "Built":
        pipe, playing = self.live.pipe, self._playing
        handle = pipe.build(playing.send if playing else self._leave, self._context, values)
        return pipe.handles(values), playing.wrap(handle) if playing else handle

    def _build_anew(self) -> None:
        self._is_stale = False
        if self._values in self._built_for:
            self._kinds, self._handle = self._built[self._built_for.index(self._values)]
            return
        started = ticks_ms()
        if self._playing is not None:
            self._playing.start_over()
        try:
            built = self._build(tuple(self._values))
        except (LookupError, MemoryError):  # it would need steps that were not planned, or RAM
            return
        if memory.is_roomy and self._playing is None and len(self._built) < _MOST_KEPT:
            self._built.append(built)
            self._built_for.append(self._values[:])
        self._kinds, self._handle = built
        self._built_at = ticks_ms()
        took = (self._built_at - started) & WRAP
        self._rest_ms = _RESTS * took if took >= _SLOW_MS else 0
