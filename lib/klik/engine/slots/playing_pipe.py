"""Stands round a pipe that may keep keys or play by itself, so that none of its notes can hang.

Before the pipe, it has the dispatcher remember each press. After the pipe, it is a keyboard of its own,
which holds the notes that the pipe plays later or unasked. With HOLDS_NOTES, that is all of them.
"""

from micropython import const

from klik.engine.dispatch.schedule import ALL_ENDS, MESSAGE
from klik.engine.dispatch.steps import DETOUR_BITS
from klik.engine.ports.route import Step
from klik.engine.ports.source import KeyHolder
from klik.midi import NOTE_ON, POLY_PRESSURE, SYSEX_START
from klik.midi.keys import SUSTAIN_KEY, each_key, new_key_set, release_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.midi.keys import KeySet
    from klik.pipe import Send
    from klik.plugins.declaration import Pipe

_LONGEST_DELAY_MS = const(3_600_000)
_EVERY_CHANNEL = const(0xFFFF)
_STATUS_BITS = const(0xFF0000)
_NOTE_BITS = const(0xE00000)  # in which note on and note off are alike


class PlayingPipe(KeyHolder):
    def __init__(self, dispatcher: "Dispatcher", pipe: "Pipe", step: Step, after: Step) -> None:
        """`step` is the pipe's own, and `after` is where its messages go on."""
        super().__init__(dispatcher.traffic, new_key_set())
        self.step, self.after = step, after
        self.is_winding_down = False  # its own notes are to end once it has finished
        self.is_removed = False  # its chain is part of no routing any more
        self.ending = 0  # what of its own is about to be ended: see `schedule`
        self.on_silence: tuple[Callable[[int], None], ...] = ()
        self.source: KeyHolder | None = None  # that last played it
        self.inputs: list[KeyHolder] = []  # all that have, as on a virtual port
        self.played_on = [0] * 16  # by its own channel: the source's channels that have led there, as bits
        self.keys = 0  # presses that it was shown, and whose release it is owed
        self.scheduled = 0  # its events in the schedule
        self.dispatcher = dispatcher
        self.schedule = dispatcher.need_schedule()
        self._holds_notes = pipe.holds_notes
        self.may_cut_notes = pipe.is_own and not pipe.holds_notes  # as by sending a key's note off early
        self._leave = dispatcher.exit_to(after)
        self._handle = self._leave
        self._admit = dispatcher.admit
        self._unasked: KeySet | None = None  # notes that it pressed though no key was played
        self._callbacks: list[Callable[[], None]] = []
        self._first_wakes: dict[int, int] = {}  # by callback: ms from when it comes into use
        self._timers: list[int] = []  # by callback: the ms that it is set to, or -1
        self._is_routed = self._is_bypassed = self._in_use = self._is_called_back = False
        self._lingers_on: KeyHolder | None = None

    def wrap(self, handle: "Send") -> "Send":
        """What stands in a step for the function that the pipe has built."""
        self._handle = handle
        return self._show

    def send(self, status: int, first: int, second: int) -> None:
        """The pipe's `send`."""
        if self._is_called_back or (self._holds_notes and status < SYSEX_START):
            self.later(0, status, first, second)
        elif (self.dispatcher.pressing and self._unasked is None) or not self._is_unasked(
            status, first, second
        ):
            self._leave(status, first, second)
        else:
            self.later(0, status, first, second)

    def later(self, ms: int, status: int, first: int, second: int) -> None:
        self.dispatcher.check(status, first, second)
        if status == SYSEX_START or not 0 <= ms <= _LONGEST_DELAY_MS:
            raise ValueError("later takes a short message, and 0 to %d ms" % _LONGEST_DELAY_MS)
        is_press = second and status & 0xF0 == NOTE_ON
        if is_press and self.dispatcher.status < SYSEX_START and not self._is_called_back:
            self.played_on[status & 15] |= 1 << (self.dispatcher.status & 15)
        if not self.is_removed or (self._holds_notes and not is_press):
            self.schedule.add(ms, self, self.dispatcher.detour | status << 16 | first << 8 | second)

    def cancel(self, status: int = 0, first: int = -1) -> bool:
        """Drop what it has sent `later`: all, or that with this status, and perhaps this first byte."""
        if not status:
            return self.schedule.cancel(self, MESSAGE, MESSAGE)
        if first < 0:
            return self.schedule.cancel(self, status << 16, _STATUS_BITS)
        return self.schedule.cancel(self, status << 16 | first << 8, _STATUS_BITS | 0x7F00)

    def add_callback(self, callback: "Callable[[], None]") -> int:
        """Returns the event that calls it."""
        self._callbacks.append(callback)
        self._timers.append(-1)
        return len(self._callbacks) - 1 << 16

    def wake(self, event: int, ms: int) -> None:
        """Set a timer, or with -1 clear it. It runs only while the pipe is in use, and then starts anew."""
        if ms > _LONGEST_DELAY_MS:
            raise ValueError("a timer takes at most %d ms" % _LONGEST_DELAY_MS)
        self.schedule.cancel(self, event, _STATUS_BITS)
        self._timers[event >> 16] = ms
        if not self.step.past:
            self._first_wakes[event] = ms
        elif ms >= 0 and self._in_use:
            self.schedule.add(ms or 1, self, event)

    def use(self, is_routed: bool) -> None:
        """Its chain becomes part of the routing in force, or ceases to be."""
        self._is_routed, was_in_use = is_routed, self._in_use
        self._in_use = is_routed and not self._is_bypassed
        self.is_winding_down = not self._in_use
        self._linger(None if self._in_use else self.source)
        if self._in_use:
            for number in range(0 if was_in_use else len(self._timers)):
                self.wake(number << 16, self._first_wakes.get(number << 16, self._timers[number]))
        else:
            if self._callbacks:
                self.schedule.cancel(self, 0, MESSAGE)
            self.wind_down()

    def bypass(self, bypassed: bool) -> None:
        if bypassed != self._is_bypassed:
            self._is_bypassed = bypassed
            self.use(self._is_routed)

    def start_over(self) -> None:
        """The pipe is about to be built anew, and will then know nothing of the notes that it has played."""
        self.schedule.cancel(self, 0, MESSAGE)
        self._callbacks.clear()
        self._timers.clear()
        self._first_wakes.clear()
        self.on_silence = ()
        self.is_winding_down = True

    def wind_down(self) -> None:
        """It may finish what it has scheduled, and see its keys go up. Then its own notes end."""
        waits_for_keys = self.keys and (self._holds_notes or self._in_use)
        if not waits_for_keys and (self.is_removed or not self.scheduled):
            self.schedule.end(self)

    def play(self, event: int) -> None:
        """The schedule's turn for one of its events."""
        dispatcher = self.dispatcher
        self.traffic.sender = self
        status = event >> 16 & 0xFF
        first, second = event >> 8 & 0x7F, event & 0x7F
        if not event & MESSAGE:
            self._timers[status] = -1
            self.call_back(self._callbacks[status], ())
        elif status & 0xF0 != POLY_PRESSURE or not self._holds_notes or self.held[first] >> (status & 15) & 1:
            dispatcher.first_detour = event & DETOUR_BITS
            dispatcher.play(self, self.after, status, first, second)
            dispatcher.first_detour = 0
        if self.is_winding_down:
            self.wind_down()

    def take_source(self, source: KeyHolder) -> None:
        self.source = source
        if source not in self.inputs and not isinstance(source, PlayingPipe):  # pipes come and go
            self.inputs.append(source)

    def own_channels(self, played: int) -> int:
        """Its channels that may sound what was played on these, as bits; 0 if nothing was."""
        known = unknown = 0
        for channel in range(16):
            if self.played_on[channel] & played:
                known |= 1 << channel
            elif not self.played_on[channel]:
                unknown |= 1 << channel
        return known and known | unknown

    def release_own_notes(self) -> None:
        """With them go its messages that wait; and unless only notes are to end, its pedals and wheels."""
        only_notes, channels = self.ending != ALL_ENDS, self.ending & _EVERY_CHANNEL
        for forget in self.on_silence:
            self.call_back(forget, (), channels)
        for channel in range(16):
            if channels >> channel & 1:
                self.played_on[channel] = 0
        self.schedule.cancel(self, MESSAGE, _NOTE_BITS if only_notes else MESSAGE, channels)
        self.traffic.sender = self
        each_key(self.held, PlayingPipe._release, self)
        if only_notes:
            if self.is_winding_down:
                self.wind_down()
        elif not self.keys:
            self._linger(None)
            self.is_winding_down = not self._in_use

    def _linger(self, source: "KeyHolder | None") -> None:
        """While it winds down, its source's new notes are remembered too, so that its own cannot end them."""
        if self._lingers_on is not None:
            self._lingers_on.remembered -= 1
        self._lingers_on = source
        if source is not None:
            source.remembered += 1

    def _show(self, status: int, first: int, second: int) -> None:
        if status >= SYSEX_START or self._admit(self, status, first, second):
            self._handle(status, first, second)

    def call_back(
        self, callback: "Callable[..., None]", values: "Sequence[object]", channels: int = 0
    ) -> None:
        """Call a function of the pipe's with values or channels, if any. What it sends is its own."""
        self._is_called_back = True
        self.dispatcher.detour = 0
        try:
            if not self.step.pipes:  # the pipe has failed
                return
            if values:
                callback(*values)
            elif channels:
                callback(channels)
            else:
                callback()
        except (Exception, SystemExit) as error:
            self.dispatcher.on_fault(self.step, error)
        finally:
            self._is_called_back = False

    def _release(self, channel: int, key: int) -> None:
        if self.ending != ALL_ENDS and (key >= SUSTAIN_KEY or not self.ending >> channel & 1):
            return
        release = release_of(key)
        self.dispatcher.play(self, self.after, release >> 16 | channel, release >> 8 & 0x7F, release & 0x7F)

    def _is_unasked(self, status: int, note: int, velocity: int) -> bool:
        """Whether this is the press of a note that no key asked for, or the release of one."""
        self.dispatcher.check(status, note, velocity)
        if status >= POLY_PRESSURE:
            return False
        bit = 1 << (status & 15)
        if velocity and status >= NOTE_ON:
            if self.dispatcher.pressing:
                return False
            self._unasked = self._unasked or new_key_set()
            self._unasked[note] |= bit
            return True
        if self._unasked is None or not self._unasked[note] & bit:
            return False
        self._unasked[note] ^= bit
        return True
