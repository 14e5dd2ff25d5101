"""Sends each message through its input's slot to the outputs, and sees to it that all that is held ends.

A note's release does not pass the pipes: it goes from memory to wherever its press went. A pedal or a
wheel does pass them, and whatever it has left behind, as on a route that is gone, is then brought to rest.
A pipe that may keep keys is remembered just as outputs are, and so is shown the release of each press.
"""

from micropython import const

from klik.engine.dispatch.held_notes import AT_PIPE, NOT_PLAYED, HeldNotes
from klik.engine.dispatch.steps import StepRunner
from klik.engine.ports.source import KeyHolder
from klik.midi import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    CENTRE,
    CONTROL_CHANGE,
    NOTE_OFF,
    NOTE_ON,
    POLY_PRESSURE,
    SYSEX_START,
)
from klik.midi.keys import BEND_KEY, NO_KEY, NO_KEYS, SUSTAIN_KEY, holds, is_release, key_of, release_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.dispatch.held_notes import Target
    from klik.engine.dispatch.schedule import Player, Schedule
    from klik.engine.jobs import Jobs
    from klik.engine.ports.output import Output
    from klik.engine.ports.route import Step
    from klik.engine.ports.sender import Traffic
    from klik.midi.keys import KeySet

EVERY_CHANNEL = const(0xFFFF)

# What to hold back of all that the pipes make of the message being carried, as bits.
_NOTE_OFFS = const(1)  # they are sent from memory
_SUSTAIN_OFFS = const(2)  # where the pedal was never down
_NOTE_OFFS_OF_OTHERS = const(4)  # its key was not down, so it must not end a note that another key holds
_AFTERTOUCH = const(8)  # it is sent from memory
_NEW_HOLDS = const(16)  # pedals and wheels away from rest, from a pipe that will not be played again


class Dispatcher(StepRunner):
    def __init__(
        self, traffic: "Traffic", jobs: "Jobs", on_fault: "Callable[[Step, BaseException], None]"
    ) -> None:
        super().__init__(on_fault)
        self.traffic = traffic
        self.pressing = False  # the message being carried presses a key, which owns the notes that come of it
        self.schedule: Schedule | None = None  # once a pipe needs one
        self._jobs = jobs
        self._nobody = KeyHolder(traffic, NO_KEYS)  # owns what pipes hold with no key played
        self._held = HeldNotes(self._nobody)
        self._source = self._nobody
        self._key = NO_KEY  # that the message being carried holds
        self._again = 0  # that key was held already
        self._muted = 0
        self._may_defer = False
        self._deferred: Player | None = (
            None  # a pipe that was shown a press, which is yet to be remembered...
        )
        self._deferred_note = 0  # ...as note << 4 | channel
        self._aftertouch = -1
        self._silenced: tuple[Output, ...] = ()  # the last outputs that All Notes Off has reached...
        self._silenced_channels = 0  # ...and on which channels, as bits
        self.showing: Player | None = None  # the pipe that is about to be shown a release

    def need_schedule(self) -> "Schedule":
        if self.schedule is None:
            from klik.engine.dispatch.schedule import Schedule

            self.schedule = Schedule(self.hit_limit)
            self._jobs.timed.append(self.schedule)
        return self.schedule

    def play(self, source: KeyHolder, step: "Step", status: int, first: int, second: int) -> None:
        self._source = source
        if status >= POLY_PRESSURE:
            self._play_other(source, step, status, first, second)
        else:
            held, bit = source.held, 1 << (status & 15)
            channels = held[first]
            if second and status >= NOTE_ON:
                held[first] = channels | bit
                self._again = channels & bit
                self._key = first
                self.pressing, self._muted = True, 0
                self._may_defer = True
                self.run(step, status, first, second)
                self._may_defer = False
                if self._deferred is not None:
                    self._remember_deferred()
            elif channels & bit:
                self._release(source, first, status, second)
            else:
                self._run_without_key(
                    0 if source.may_cut_notes else _NOTE_OFFS_OF_OTHERS, step, status, first, second
                )
        if (schedule := self.schedule) is not None and schedule.is_urgent:
            schedule.catch_up()
            self.traffic.sender = source

    def admit(self, pipe: "Player", status: int, first: int, second: int) -> bool:
        """Whether to show a channel message to a pipe that may keep keys. A press is remembered."""
        if pipe is self.showing:
            self.showing = None
            return True
        if pipe.source is not self._source:
            pipe.take_source(self._source)
        pipe.played_on[status & 15] |= 1 << (self.status & 15)
        if status >= POLY_PRESSURE:
            key = key_of(status, first)
            return key == NO_KEY or self._track_control(key, pipe, AT_PIPE, status, first, second)
        if second and status >= NOTE_ON:
            if self._may_defer and self._held.first_free:  # the outputs should not have to wait for that
                self._may_defer = False
                self._deferred, self._deferred_note = pipe, first << 4 | status & 15
                return True
            if self._deferred is not None:
                self._remember_deferred()
            if not (self._held.first_free or self._held.steal()):
                return False
            pipe.keys += self._remember_note(first, status & 15, pipe, AT_PIPE)
            return True
        if self._muted & _NOTE_OFFS_OF_OTHERS:
            return not self._held.put_off(self._held.find_sounding(first, status & 15, pipe))
        return not self._muted & _NOTE_OFFS

    def remember(
        self, source: KeyHolder, channel: int, key: int, sounded: int, outputs: "tuple[Output, ...]"
    ) -> None:
        """Take over a key that was pressed on a plain route. `sounded` is its key there << 4 | channel."""
        if self._held.first_free or self._held.steal():
            self._held.add(source, key, channel << 4 | sounded & 15, sounded >> 4, outputs, 0)

    def holds_unplayed(self) -> bool:
        """Whether a pipe holds a control that no key holds. Any controller may be its release."""
        return self._nobody.remembered > 0

    def add_sounding(self, output: "Output", keys: "KeySet") -> None:
        self._held.add_sounding(output, keys)

    def release_all(self, source: "KeyHolder | None") -> None:
        """End what pipes still hold for a source that has let go of its keys; with None, for all."""
        self._release_unplayed()
        if self.schedule is not None:
            self.schedule.end_those_of(source, EVERY_CHANNEL)
            self.schedule.catch_up()

    def change_routing(self) -> None:
        """The inputs have taken new routes, which may never bring the release of what no key holds."""
        self._held.routing = (self._held.routing + 1) & 0xFF
        self._release_unplayed()
        self._source = self._nobody
        if self.schedule is not None and self.schedule.is_urgent:
            self.schedule.catch_up()

    def _play_other(self, source: KeyHolder, step: "Step", status: int, first: int, second: int) -> None:
        if status < SYSEX_START:
            key = key_of(status, first)
            if key != NO_KEY:
                self._play_control(source, step, key, status, first, second)
                return
            if status < CONTROL_CHANGE and source.held[first] >> (status & 15) & 1:
                self._aftertouch = -1
                self._run_without_key(_AFTERTOUCH, step, status, first, second)
                self._held.send_aftertouch(source, first, status & 15, second, self._aftertouch)
                return
            if first >= ALL_SOUND_OFF and _ends_all_notes(status, first):
                self._play_all_notes_off(source, step, status, first, second)
                return
        self._run_without_key(0, step, status, first, second)

    def _play_control(
        self, source: KeyHolder, step: "Step", key: int, status: int, first: int, second: int
    ) -> None:
        held, channel = self._held, status & 15
        is_away = holds(status, first, second)
        is_going = is_release(status, first, second)
        self._again = source.held[key] >> channel & 1
        self._key = key if is_away else NO_KEY
        self.pressing = key < BEND_KEY and not is_going
        self._muted = 0
        if is_away:
            source.held[key] |= 1 << channel
        if is_going and self._again:
            self._muted = (
                _NOTE_OFFS if held.leave_behind(source, key, channel) else _NOTE_OFFS | _SUSTAIN_OFFS
            )
        self.run(step, status, first, second)
        while is_going and (record := held.take_left_behind(source, key, channel)):
            if not (is_away and held.ease_pedal(record, second)):
                self._end(record, NOTE_OFF, 0)
        if not is_away:
            source.held[key] &= ~(1 << channel)

    def _run_without_key(self, muted: int, step: "Step", status: int, first: int, second: int) -> None:
        self._key = NO_KEY
        self.pressing, self._muted = False, muted
        self.run(step, status, first, second)

    def _release(self, source: KeyHolder, note: int, status: int, velocity: int) -> None:
        if self._held.release(source, note, status, velocity):
            while record := self._held.find(source, note, status & 15):
                self._end(record, status & 0xF0, velocity)
        source.held[note] &= ~(1 << (status & 15))

    def _play_all_notes_off(
        self, source: KeyHolder, step: "Step", status: int, first: int, second: int
    ) -> None:
        """A note that it does not reach, on another channel or an old route, gets a note off."""
        held, channel = self._held, status & 15
        if self.schedule is not None:
            self.schedule.end_those_of(source, 1 << channel)
            self.schedule.catch_up()
            self._source = self.traffic.sender = source
        self._silenced_channels = 0
        self._run_without_key(0, step, status, first, second)
        for note in range(0 if source.held == NO_KEYS else SUSTAIN_KEY):
            if source.held[note] >> channel & 1:
                while record := held.find(source, note, channel):
                    is_reached = self._silenced_channels >> (held.channels[record] & 15) & 1
                    if (
                        is_reached
                        and held.targets[record] is self._silenced
                        and held.sounded[record] < SUSTAIN_KEY
                    ):
                        held.forget(record)
                    else:
                        self._end(record, NOTE_OFF, 0)
                source.held[note] ^= 1 << channel

    def _release_unplayed(self) -> None:
        while self._nobody.remembered and (record := self._held.find(self._nobody, NOT_PLAYED, 0)):
            self._end(record, NOTE_OFF, 0)

    def _end(self, record: int, kind: int, velocity: int) -> None:
        held = self._held
        if not held.is_at_pipe(record):
            held.end(record, kind, velocity)
            return
        pipe, key = held.targets[record], held.sounded[record]
        channel = held.channels[record] & 15
        message = kind << 16 | key << 8 | velocity if key < SUSTAIN_KEY else release_of(key)
        status = message >> 16 | channel
        pipe.keys -= 1
        for _ in range(held.leave_pipe(record)):
            self.showing = pipe
            muted = _NOTE_OFFS | _SUSTAIN_OFFS | _NEW_HOLDS * pipe.is_winding_down
            self._run_without_key(muted, pipe.step, status, message >> 8 & 0x7F, message & 0x7F)
            self.showing = None
        if pipe.is_winding_down:
            pipe.wind_down()

    def _deliver(self, outputs: "tuple[Output, ...]", status: int, first: int, second: int) -> None:
        if status < POLY_PRESSURE:
            if second and status >= NOTE_ON:
                if outputs and (self._held.first_free or self._held.steal()):
                    try:  # it is sent before it is remembered, which takes time
                        for output in outputs:
                            output.put(status, first, second)
                        self._remember_note(first, status & 15, outputs, 0)
                    except BaseException:  # such as a reload
                        for output in outputs:
                            output.release(status & 15, first)
                        raise
            elif not self._muted & _NOTE_OFFS:
                self._deliver_note_off(outputs, status, first, second)
            return
        if status < CONTROL_CHANGE and self._muted & _AFTERTOUCH:
            self._aftertouch = second
            return
        if first >= ALL_SOUND_OFF and _ends_all_notes(status, first):
            others = self._silenced_channels if outputs is self._silenced else 0
            self._silenced, self._silenced_channels = outputs, others | 1 << (status & 15)
        key = key_of(status, first) if status < SYSEX_START and outputs else NO_KEY
        if key == NO_KEY or self._track_control(key, outputs, 0, status, first, second):
            for output in outputs:
                output.put(status, first, second)

    def _deliver_note_off(self, outputs: "tuple[Output, ...]", status: int, note: int, velocity: int) -> None:
        held, spares_others = self._held, self._muted & _NOTE_OFFS_OF_OTHERS
        if not (spares_others and held.put_off(held.find_sounding(note, status & 15, outputs))):
            for output in outputs:
                if not (spares_others and held.find_holder(note, status & 15, output)):
                    output.put(status, note, velocity)

    def _remember_deferred(self) -> None:
        pipe, self._deferred = self._deferred, None
        if pipe is not None and (self._held.first_free or self._held.steal()):
            note = self._deferred_note
            pipe.keys += self._remember_note(note >> 4, note & 15, pipe, AT_PIPE)

    def _remember_note(self, note: int, channel: int, target: "Target", flags: int) -> bool:
        """False if it is remembered already."""
        held = self._held
        if self.pressing:
            source = self._source
            key, played_channel = self._key, self.status & 15
        else:
            source = self._nobody
            key, played_channel = NOT_PLAYED, 0
        if self._again or not self.pressing:
            record = 0
            while record := held.find_sounding(note, channel, target, record):
                if held.renew(record, source, key, played_channel):
                    return False
        held.add(source, key, played_channel << 4 | channel, note, target, flags)
        return True

    def _track_control(
        self, key: int, target: "Target", flags: int, status: int, first: int, second: int
    ) -> bool:
        """Note where a pedal or wheel stands on a target. False if the message is not to go there."""
        held, channel = self._held, status & 15
        record = held.find_sounding(key, channel, target)
        if not record and self._muted & _SUSTAIN_OFFS and key == SUSTAIN_KEY and second < CENTRE:
            return False
        # A note's release lifts a pedal that was made of it. It leaves a bend, which may be its tuning.
        if self._key >= SUSTAIN_KEY or (self._key != NO_KEY and key < BEND_KEY):
            source = self._source
            played, played_channel = self._key, self.status & 15
        else:
            source = self._nobody
            played, played_channel = NOT_PLAYED, 0
        is_away = holds(status, first, second)
        if is_away and played == NOT_PLAYED and (self._muted & _NEW_HOLDS or self._source.is_winding_down):
            return False
        while record:  # tables may have left one for each channel that they merged
            if is_away and held.renew(record, source, played, played_channel):
                return True
            held.forget(record)
            if flags:
                target.keys -= 1
            record = held.find_sounding(key, channel, target)
        if is_away:
            if not (held.first_free or held.steal()):
                return False
            held.add(source, played, played_channel << 4 | channel, key, target, flags)
            if flags:
                target.keys += 1
        return True


def _ends_all_notes(status: int, controller: int) -> bool:
    """A change of mode does too."""
    return status & 0xF0 == CONTROL_CHANGE and (controller == ALL_SOUND_OFF or controller >= ALL_NOTES_OFF)
