"""Carries a message along the steps of a route: through pipes, and to outputs.

The steps form a graph, which is walked depth first from a stack of our own. CircuitPython's stack is too
small for a long chain of slots, and the size of ours bounds what one message can cause.
"""

from micropython import const

from klik import console
from klik.engine.ports.route import NOWHERE, Step
from klik.midi import DATA_BYTES, KIND, NOTE_OFF, SYSEX_START, TIMING_CLOCK, TUNE_REQUEST
from klik.ticks import WRAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.ports.output import Output
    from klik.pipe import Send

MOST_COPIES = const(64)
MOST_STEPS = const(256)

# A message on the stack is detour << 24 | status << 16 | first << 8 | second. See `Step.detours`.
DETOUR_SHIFT = const(24)
DETOUR_BITS = const(0x1F000000)

_TOO_MANY = OverflowError()


class StepRunner:
    def __init__(self, on_fault: "Callable[[Step, BaseException], None]") -> None:
        """`on_fault` is told when a step's pipes raise."""
        self.on_fault = on_fault
        self.status = 0  # of the message being carried, as it was played
        self.detour = 0  # of the message that a pipe is handling
        self.first_detour = 0  # of the message that is played
        self.cut_short = 0  # messages that ran into a limit
        self._steps = [NOWHERE] * MOST_COPIES
        self._messages = [0] * MOST_COPIES
        self._top = 0
        self.run, self._arrive = self._run, self._deliver  # a method that is bound beforehand is found sooner

    def check(self, status: int, first: int, second: int) -> None:
        """Refuse what is no MIDI message. Only a sysex that came in can be sent on."""
        is_whole = (first | second) >> 7 == 0 and status >> 7 == 1
        is_known = is_whole and (DATA_BYTES[status] or status >= TIMING_CLOCK or status == TUNE_REQUEST)
        if not (is_known or (is_whole and status == self.status)):
            raise ValueError("%r %r %r is not a MIDI message" % (status, first, second))

    def exit_to(self, step: Step) -> "Send":
        """A `send` for a pipe, whose messages go on at `step` when the pipe has returned."""

        def leave(status: int, first: int, second: int) -> None:
            if (first | second) >> 7 or not NOTE_OFF <= status < SYSEX_START:
                self.check(status, first, second)
            top = self._top
            if top == MOST_COPIES:
                raise _TOO_MANY
            self._steps[top] = step
            self._messages[top] = self.detour | status << 16 | first << 8 | second
            self._top = top + 1

        return leave

    def hit_limit(self) -> None:
        self.cut_short = (self.cut_short + 1) & WRAP
        console.say_once("A message made too many copies: those past the limit are dropped.")

    def forget_steps(self) -> None:
        """Keep nothing of the last messages' ways, so that pipes that are gone can be collected."""
        for place in range(MOST_COPIES):
            self._steps[place] = NOWHERE

    def _deliver(self, outputs: "tuple[Output, ...]", status: int, first: int, second: int) -> None:
        raise NotImplementedError

    def _run(self, step: Step, status: int, first: int, second: int) -> None:
        self.status = status
        self._top = base = copies = 0
        steps, messages = self._steps, self._messages
        message = self.first_detour | status << 16 | first << 8 | second
        for _ in range(MOST_STEPS):
            if pipes := step.pipes:
                self.detour = message & DETOUR_BITS
                try:
                    pipes[KIND[status]](status, first, second)
                except (Exception, SystemExit) as error:
                    self._recover(step, error, base, message)
                top = self._top - 1
                while base < top:  # the first that was sent must be the first to go on
                    steps[base], steps[top] = steps[top], steps[base]
                    messages[base], messages[top] = messages[top], messages[base]
                    base += 1
                    top -= 1
            else:
                if message > 0xFFFFFF and not step.past:  # it leaves its chain
                    if step.detours:
                        step = step.detours[message >> DETOUR_SHIFT]
                    message &= ~DETOUR_BITS
                if step.branches:
                    self._branch(step, message)
                else:
                    copies += 1
                    if copies > MOST_COPIES:
                        break
                    self._arrive(step.outputs, status, first, second)
            base = self._top - 1
            if base < 0:
                return
            self._top = base
            step = steps[base]
            message = messages[base]
            status = message >> 16 & 0xFF
            first = message >> 8 & 0x7F
            second = message & 0x7F
        self.hit_limit()

    def _branch(self, step: Step, message: int) -> None:
        for branch in step.branches:
            top = self._top
            if top < MOST_COPIES:
                self._steps[top] = branch
                self._messages[top] = message
                self._top = top + 1
            else:
                self.hit_limit()

    def _recover(self, step: Step, error: BaseException, base: int, message: int) -> None:
        if error is _TOO_MANY:
            _TOO_MANY.__traceback__ = None
            self.hit_limit()
            return
        self.on_fault(step, error)
        self._top = base
        if step.past:
            self._steps[base] = step.past
            self._messages[base] = message
            self._top += 1
