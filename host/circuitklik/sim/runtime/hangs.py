"""Breaks into firmware that loops without calling the hardware, which simulated time cannot see.

A thread watches the processor time of the running turn, and signals the main thread when it has had too much.
Python handles signals in the main thread only, so a simulator in any other thread has no such guard.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType

# A Pico is over a hundred times slower, so this is far past the longest watchdog timeout.
_LONGEST_TURN_S = 0.5
_CHECK_EVERY_S = 0.1
_SIGNAL = getattr(signal, "SIGVTALRM", signal.SIGABRT)


class _Guard:
    def __init__(self) -> None:
        self.turn = 0
        self.on_hang: Callable[[FrameType], None] | None = None
        self._suspect = -1
        self._watching = False

    def start(self) -> None:
        if threading.current_thread() is not threading.main_thread():
            return
        signal.signal(_SIGNAL, self._break_in)  # each time, as the program may have replaced it
        if not self._watching:
            self._watching = True
            threading.Thread(target=self._watch, name="hang guard", daemon=True).start()

    def _watch(self) -> None:
        turn, began = -1, 0.0
        while True:
            time.sleep(_CHECK_EVERY_S)
            if self.on_hang is None or turn != self.turn:
                turn, began = self.turn, time.process_time()
            elif time.process_time() - began > _LONGEST_TURN_S:
                self._suspect = turn
                _thread.interrupt_main(_SIGNAL)

    def _break_in(self, _number: int, frame: FrameType | None) -> None:
        if self.on_hang and frame and self._suspect == self.turn:
            self.on_hang(frame)


guard = _Guard()
