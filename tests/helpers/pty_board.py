"""A simulated board whose data serial port is a pseudo-terminal, and `klik bridge` as a user runs it."""

import contextlib
import os
import subprocess
import time
import tty

from circuitklik.sim.modes.realtime import run_in_real_time
from helpers.bench import KLIK
from helpers.jack import PATIENCE_S


class PtyBoard:
    """It runs only inside `run_until`. `path` stays the same when it is plugged in again."""

    def __init__(self, sim, path):
        self.sim, self.path = sim, path
        self._ends = ()
        self.plug()

    def plug(self):
        self._ends = ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.path.symlink_to(os.ttyname(theirs))
        self.sim.plug_usb(True)
        self.sim.board.usb.data.is_open = True

    def unplug(self):
        if self._ends:
            self.path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = ()
            self.sim.board.usb.plug(False)

    def run_until(self, condition):
        deadline = time.monotonic() + 3 * PATIENCE_S
        run_in_real_time(
            self.sim, lambda: self._exchange() or not (condition() or time.monotonic() > deadline)
        )
        assert condition()

    def _exchange(self):
        port = self.sim.board.usb.data
        for end in self._ends[:1]:
            with contextlib.suppress(BlockingIOError):
                os.write(end, port.read())
                port.write(os.read(end, 4096))


class BridgeProcess:
    def __init__(self, *arguments):
        command = [KLIK, "bridge", "--backend", "jack", *arguments]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        os.set_blocking(self.process.stdout.fileno(), False)
        self._said = b""

    @property
    def said(self):
        if not self.process.stdout.closed:
            self._said += self.process.stdout.read() or b""
        return self._said.decode()

    def stop(self):
        self.process.terminate()
        self.process.wait(PATIENCE_S)
        said = self.said
        self.process.stdout.close()
        return self.process.returncode, said
