"""Four MIDI clocks and their time code. Clock n feeds virtual port n."""

from micropython import const
from supervisor import ticks_ms

from klik.engine.clocks.pulse import Pulse
from klik.engine.jobs import Job
from klik.midi import START, STOP
from klik.ticks import WRAP, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.engine.clocks.time_code import TimeCode
    from klik.engine.router import Router
    from klik.settings.model import Settings

_FIRST_GUESS = const(8 << 4)  # of the passes in a count, in sixteenths
_COUNTING = const(10_000)  # passes: more than a millisecond has, so what is left tells how many it had
_COUNTS_AT_A_TENTH_BPM = const(25600)  # from tick to tick: 1024 * 60 / 24 * 10
_MOST_BEHIND_MS = const(600)  # pulses from before that are given up, not sent in a burst


class Clocks(Job):
    def __init__(self, router: "Router", settings: "Settings") -> None:
        super().__init__()
        self._router, self._settings = router, settings
        self._beats: list[Pulse | None] = [None] * 4
        self._codes: list[TimeCode | None] = [None] * 4
        self._started = [False] * 4  # a Start was sent, so a Stop is due
        self._pulses: list[Pulse] = []
        self.tempos = [0] * 4  # in force, in tenths of a beat a minute
        self._written = [0] * 4  # as the scene in force has them; a control may have moved them since
        self._by_scene: dict[int, list[int]] = {}
        self._due = 0
        self._stepped_at = -1
        self._waiting_for = 0  # a pulse's `wait`, or _COUNTING
        self._passes = _FIRST_GUESS

    def stop(self, all_of_them: bool = False) -> None:
        """Stop those that the settings have switched off, while their routes are still there."""
        for index, beat in enumerate(self._beats):
            if beat and (all_of_them or not self._setting(index, "run")):
                if self._started[index]:
                    beat.send(STOP)
                self._beats[index], self._started[index] = None, False
            if all_of_them or not self._setting(index, "mtc"):
                self._codes[index] = None
        self._list_pulses()

    def start(self) -> None:
        """Start or retime those that the settings ask for."""
        for index in range(4):
            code, rate = self._codes[index], self._setting(index, "fps")
            if self._setting(index, "mtc") and not (code and code.rate == rate):
                from klik.engine.clocks.time_code import TimeCode

                self._codes[index] = TimeCode(self._router, index, rate)
        keys = ["clock%d.bpm" % number for number in range(1, 5)]
        usual, overlays = [self._settings.get(key) for key in keys], self._settings.overlays
        self._by_scene = {
            scene: [overlays.get(scene, {}).get(key, tempo) for key, tempo in zip(keys, usual)]
            for scene in self._settings.scenes()
        }
        self.follow_scene()
        for index in range(4):  # after that import, which would hold up their first ticks
            if self._setting(index, "run"):
                beat = self._beats[index] = self._beats[index] or Pulse(self._router, index)
                if self._setting(index, "start_stop") and not self._started[index]:
                    self._started[index] = True
                    beat.send(START)
                beat.set_period(_COUNTS_AT_A_TENTH_BPM, self.tempos[index])
        self._list_pulses()

    def follow_scene(self) -> None:
        tempos = self._by_scene.get(self._router.scene, self._written)
        for index in range(4):
            if tempos[index] != self._written[index]:
                self._written[index] = tempos[index]
                self.set_tempo(index, tempos[index])

    def set_tempo(self, index: int, tenths: int) -> None:
        self.tempos[index] = tenths
        if beat := self._beats[index]:
            beat.set_period(_COUNTS_AT_A_TENTH_BPM, tenths)

    def step(self, now: int) -> "int | None":
        """No finer time can be read without allocating, so the loop's passes measure out a count."""
        ahead = (self._due - now) & WRAP
        if 1 < ahead < WRAP >> 1:
            return None
        if now == self._stepped_at:
            waited = self._waiting_for
        else:
            if self._waiting_for == _COUNTING:
                self._calibrate(_COUNTING - self._router.jobs.passes_left)
            self._stepped_at, waited = now, 0
        if ahead == 1:
            self._waiting_for = _COUNTING
            return _COUNTING
        self._waiting_for = wait = self._fire(now, waited)
        return (((wait - waited) * self._passes >> 12) or 1) if wait else None

    def idle_ms(self, now: int) -> int:
        return since(self._due, now) - 2

    def _fire(self, now: int, waited: int) -> int:
        """Fire the pulses that are due. Returns the `wait` of the next in this millisecond, or 0."""
        soonest, wait = _MOST_BEHIND_MS, 0
        reach = waited + 4096 // self._passes  # what is due within a pass had better go now
        for pulse in self._pulses:
            late = since(now, pulse.due)
            while late > _MOST_BEHIND_MS:
                pulse.fire(False)
                pulse.advance()
                late = since(now, pulse.due)
            if late > 0 or (late == 0 and pulse.wait <= reach):
                pulse.fire(True)
                pulse.advance()
                late = since(now, pulse.due)
            if late == 0 and not 0 < wait < pulse.wait:
                wait = pulse.wait
            if -late < soonest:
                soonest = -late
        self._due = (now + soonest) & WRAP
        return wait

    def _calibrate(self, passes: int) -> None:
        """Small steps make it follow the median, which a long pass or a missing edge does not move."""
        step = 1 + self._passes // 32
        if passes << 4 > self._passes:
            self._passes += step
        elif self._passes > 16:
            self._passes -= step

    def _list_pulses(self) -> None:
        self._pulses = [pulse for pulse in self._beats + self._codes if pulse]
        self._due = ticks_ms()
        self.busy = bool(self._pulses)

    def _setting(self, index: int, name: str) -> "Any":
        return self._settings.get("clock%d.%s" % (index + 1, name))
