"""Send messages late, by a time or by MIDI clocks. Sysex is never delayed.

Choose what is delayed: `all`, `voice` for the messages that have a channel, `notes`, or `clock`, which
includes Start, Stop and Song Position.

A note length such as 1/8 counts the MIDI clock that reaches this slot. When Stop comes, or no clock comes for
0.75 s, all that is waiting is sent. Until the clock is back, note lengths then count at 120 bpm.

Example: `DELAY 12 ms clock` holds a drum machine back to where a slower one plays.
"""

from klik.pipe import CLOCK, COMMON, NOTES, SONG_POSITION, VOICE, Choice, Context, Delayer, Duration, Send

ID = 0x32
CONTEXT = True
HOLDS_NOTES = True
PARAMETERS = (Duration("time", 0, 10_000), Choice("what", "all", "voice", "notes", "clock", default=0))

_VOICE, _NOTES = 1, 2
_STOP = 0xFC


def _kinds(time: int, what: int) -> int:
    return CLOCK | (VOICE | COMMON, VOICE, NOTES, SONG_POSITION)[what]


HANDLES = _kinds


class _Delay:
    def __init__(self, send: Send, context: Context, time: int, what: int) -> None:
        self._send = send
        self._delayer = Delayer(context, in_order=True)
        self.change(time, what)

    def change(self, time: int, what: int) -> None:
        self._time, self._passes_clock = time, _VOICE <= what <= _NOTES

    def handle(self, status: int, first: int, second: int) -> None:
        self._delayer.follow(status)
        if status > 0xF0 and self._passes_clock:
            self._send(status, first, second)
        else:  # no clock may follow a Stop
            self._delayer.later(max(self._time, 0) if status == _STOP else self._time, status, first, second)


def build(send: Send, context: Context, time: int, what: int) -> Send:
    delay = _Delay(send, context, time, what)
    context.on_change(delay.change)
    return delay.handle
