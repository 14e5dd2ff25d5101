"""A sender whose messages follow a route, and which knows the keys that it holds.

On a plain route, or through tables, that is all it needs to know: a release follows the same route as
its press. Pipes that have no tables need the dispatcher, which remembers where each note went. So does a
key that is held while the route changes, until it is released.
"""

from klik.engine.ports.route import CHANNEL, NO_ROUTE, NONE_DIRECT, NOT_DIRECT, SYSTEM, Route, Step, look_up
from klik.engine.ports.sender import Sender, Traffic
from klik.midi import ALL_SOUND_OFF, BEND, CENTRE, CONTROL_CHANGE, NOTE_ON, SYSEX_START
from klik.midi.keys import (
    NO_KEY,
    NO_KEYS,
    SUSTAIN_KEY,
    each_key,
    has_key,
    holds,
    is_release,
    key_of,
    release_of,
)
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from klik.engine.ports.output import Output
    from klik.engine.ports.route import Tables
    from klik.midi.keys import KeySet
    from klik.pipe import Send

    class Dispatcher(Protocol):
        """What a source needs of `klik.engine.dispatch`, which is loaded only when it is used."""

        def play(self, source: "KeyHolder", step: Step, status: int, first: int, second: int) -> None: ...
        def remember(
            self, source: "KeyHolder", channel: int, key: int, sounded: int, outputs: tuple[Output, ...]
        ) -> None: ...
        def holds_unplayed(self) -> bool: ...
        def release_all(self, source: "KeyHolder | None") -> None: ...
        def add_sounding(self, output: Output, keys: KeySet) -> None: ...


class KeyHolder(Sender):
    """A sender that can hold keys down."""

    may_cut_notes = False  # its note off may end a note that another holds
    is_winding_down = False  # a pipe that is out of use, and plays only what it has left

    def __init__(self, traffic: Traffic, held: "KeySet", can_wait: bool = False) -> None:
        super().__init__(traffic, can_wait)
        self.held = held
        self.remembered = 0  # how many notes and controls the dispatcher keeps for it


class Source(KeyHolder):
    def __init__(self, traffic: Traffic, held: "KeySet", can_wait: bool = False) -> None:
        super().__init__(traffic, held, can_wait)
        self.route = NO_ROUTE
        self.dispatcher: Dispatcher | None = None  # once there is one
        self._play: Callable[[KeyHolder, Step, int, int, int], None] | None = None  # its `play`, found sooner
        self.dispatched = False  # all its messages go through the dispatcher
        self.overloaded = False  # its driver's buffer is nearly full: the processor is not keeping up
        self.dropped = 0  # messages, for that reason
        self._monitor: Send | None = None
        self._take: Callable[[int, int, int], bool] | None = None
        # What the tuned loops go by: the route's own values, unless every message must go by `send`.
        self.channel_of = CHANNEL
        self.direct: tuple[Output, ...] = NONE_DIRECT
        self.only_output = NOT_DIRECT
        self.tables: Tables | None = None
        self.to_jacks = False
        self.path_changed = True  # since they last read those

    def send(self, status: int, first: int, second: int) -> None:
        """Send one message along the route. The tuned loops do the same for the commonest cases."""
        if self._monitor is not None:
            self._monitor(status, first, second)
        if (
            self._take is not None
            and not has_key(self.held, status, first)
            and self._take(status, first, second)
        ):
            return
        if self.overloaded and not self._is_vital(status, first, second):
            self.dropped = (self.dropped + 1) & WRAP
            return
        route = self.route
        step = route.steps[status & 15 if status < SYSEX_START else SYSTEM]
        if self.dispatched or (route.tables is not None and self._outgrows_tables(status, first)):
            self._play(self, step, status, first, second)  # type: ignore[misc]
            if self.dispatched and not (route.needs_dispatcher or self.remembered):
                self._choose_path()
            return
        key = key_of(status, first)
        held = key != NO_KEY and holds(status, first, second)
        if held:  # before it is sent, as a reload may strike in between
            self.held[key] |= 1 << (status & 15)
        if route.tables is None:
            for output in step.outputs:
                output.put(status, first, second)
        elif message := look_up(route.tables, status, first, second):
            for output in route.table_outputs:
                output.put(message >> 16, message >> 8 & 0x7F, message & 0x7F)
        if key != NO_KEY and not held:
            self.held[key] &= ~(1 << (status & 15))

    def follow(self, route: Route, dispatcher: "Dispatcher | None" = None) -> None:
        """Take a new route. If any key is held, there must be a dispatcher to remember where it went."""
        if dispatcher is not self.dispatcher and dispatcher is not None:
            self.dispatcher, self._play = dispatcher, dispatcher.play
        if route is not self.route:
            if not (self.dispatched or (self.held == NO_KEYS and not self.remembered)):
                self._hand_keys_to_dispatcher()
            self.route = route
            self.traffic.unsent = True  # the tuned loops may have queued for a jack that is no longer ours
            self._choose_path()

    def watch(self, monitor: "Send | None") -> None:
        """Show every message to `monitor` too, or with None to nobody."""
        self._monitor = monitor
        self._choose_path()

    def offer(self, take: "Callable[[int, int, int], bool] | None", channel_of: bytearray = CHANNEL) -> None:
        """Offer messages to `take` first. One that it takes goes no further.

        Those are the messages for whose status `channel_of`, a copy of CHANNEL, has SYSTEM.
        """
        self._take, self.channel_of = take, channel_of
        self.path_changed = True

    def release_all(self) -> None:
        """End its notes, and bring its controls to rest."""
        self.traffic.sender = self
        each_key(self.held, Source._release, self)
        if self.dispatched and self.dispatcher is not None:
            self.dispatcher.release_all(self)
            self._choose_path()

    def add_sounding(self, output: "Output", keys: "KeySet") -> None:
        """Add the keys that it holds on an output, of which the dispatcher does not know."""

        def add(keys: "KeySet", channel: int, key: int) -> None:
            if output in self.route.outputs_of(channel) and (sounded := self._sounded(channel, key)) >= 0:
                keys[sounded >> 4] |= 1 << (sounded & 15)

        if not self.dispatched:
            each_key(self.held, add, keys)

    def _release(self, channel: int, key: int) -> None:
        release = release_of(key)
        self.send(release >> 16 | channel, release >> 8 & 0x7F, release & 0x7F)

    def _choose_path(self) -> None:
        route = self.route
        has_old_keys = self.remembered > 0 or (self.dispatched and self.held != NO_KEYS)
        if self.remembered and not self.dispatched:
            self._hand_keys_to_dispatcher()
        self.dispatched = route.needs_dispatcher or has_old_keys
        if self.dispatched or self._monitor is not None:
            route = NO_ROUTE
        self.direct = route.direct
        self.only_output = route.only_output
        self.tables = route.tables
        self.to_jacks = route.to_jacks
        self.path_changed = True

    def _outgrows_tables(self, status: int, first: int) -> bool:
        """Whether a message needs the dispatcher, though the route has tables.

        All Notes Off must find the notes that the tables have moved. And a key that is held on another
        channel may sound the very same note.
        """
        if status >= SYSEX_START:
            return True
        if status & 0xF0 == CONTROL_CHANGE:
            outgrown = first >= ALL_SOUND_OFF
        else:
            outgrown = status < CONTROL_CHANGE and self.held[first] & ~(1 << (status & 15)) != 0
        if outgrown:
            self._hand_keys_to_dispatcher()
            self._choose_path()
        return outgrown

    def _hand_keys_to_dispatcher(self) -> None:
        self.traffic.sender = self
        each_key(self.held, Source._remember, self)
        self.dispatched = True

    def _sounded(self, channel: int, key: int) -> int:
        """What a held key sounds as, as key << 4 | channel; negative if the tables dropped it."""
        tables = self.route.tables
        if tables is None:
            return key << 4 | channel
        release = release_of(key)
        status = NOTE_ON if key < SUSTAIN_KEY else release >> 16
        message = look_up(tables, status | channel, release >> 8 & 0x7F, 0)
        return key_of(message >> 16, message >> 8 & 0x7F) << 4 | message >> 16 & 15 if message else -1

    def _remember(self, channel: int, key: int) -> None:
        outputs, sounded = self.route.outputs_of(channel), self._sounded(channel, key)
        if outputs and sounded >= 0 and self.dispatcher is not None:
            self.dispatcher.remember(self, channel, key, sounded, outputs)

    def _is_vital(self, status: int, first: int, second: int) -> bool:
        """System messages, and whatever may end a sound or bring a control to rest."""
        kind = status & 0xF0
        if kind == SYSEX_START or (kind == BEND and second == CENTRE):
            return True
        if kind == CONTROL_CHANGE and (first >= ALL_SOUND_OFF or not second):
            return True
        if kind == CONTROL_CHANGE and self.dispatcher is not None and self.dispatcher.holds_unplayed():
            return True
        return is_release(status, first, second) and has_key(self.held, status, first)
