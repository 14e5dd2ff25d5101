"""What the board's end of the bridge costs and carries, on the emulated Pico.

usage: PYTHONPATH=rig python benchmarks/bridge_on_pico.py UF2
"""

import statistics
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from circuitklik.bridge.link import Link
from picorig.firmware import IN_PINS, boot, fill_drive
from picorig.messages import arrivals
from picorig.pico import Pico, Timed

STEP_US = 125  # the host's polling of USB
LOAD_US = 500_000
DRAIN_US = 300_000
# The cables that the jacks play to, those that play to the jacks (from 0), and the time between messages.
LOADS = {
    "jack2 to cable2": ([1], [], 10_375),
    "cable2 to jack2": ([], [1], 10_375),
    "one full jack each way": ([1], [1], 1000),
    "three full jacks to the bridge": ([1, 2, 3], [], 1000),
    "three jacks each way, a third full": ([1, 2, 3], [1, 2, 3], 3000),
}


class Host:
    def __init__(self, pico: Pico) -> None:
        self.pico = pico
        self.link = Link()
        self.left_us: dict[tuple[str, bytes], float] = {}
        self._jack_bytes: dict[int, list[Timed]] = defaultdict(list)

    def step(self, duration_us: float = STEP_US) -> None:
        if frames := self.link.outgoing(self.pico.us / 1000):
            self.pico.send("data", frames)
        self.pico.run(duration_us / 1000)
        output = self.pico.take()
        for pin, timed in output.jacks.items():
            self._jack_bytes[pin] += timed
        for cable, message in self.link.receive(output.data):
            self.left_us[f"cable{cable + 1}", message] = self.pico.us

    def measure(self, inward: list[int], outward: list[int], gap_us: int) -> str:
        entered_us = {}
        self.left_us.clear()
        for index in range(LOAD_US // gap_us):
            bend = bytes([0xE0, index & 127, index >> 7])
            for cable in inward:
                entered_us[f"cable{cable + 1}", bend] = self.pico.send(IN_PINS[cable], bend)
            for cable in outward:
                self.link.send(cable, bend)
                entered_us[f"jack{cable + 1}", bend] = self.pico.us
            for _ in range(gap_us // STEP_US):
                self.step()
        for _ in range(DRAIN_US // STEP_US):
            self.step()
        output = self.pico.take()
        output.jacks, self._jack_bytes = self._jack_bytes, defaultdict(list)
        self.left_us |= {(port, data): us for port, timed in arrivals(output).items() for us, data in timed}
        delays = [(self.left_us[key] - us) / 1000 for key, us in entered_us.items() if key in self.left_us]
        median, worst = statistics.median(delays), max(delays)
        return f"{len(delays)} of {len(entered_us)} arrive, median {median:.1f} ms, worst {worst:.1f} ms"


def main(uf2: Path) -> None:
    with TemporaryDirectory() as folder, boot(uf2, fill_drive(Path(folder), uf2), {}) as pico:
        host, free, began_us = Host(pico), pico.free_heap(), pico.us
        while not host.link.cables or pico.steady_ms < 100:
            host.step(10_000)
            if pico.us - began_us > 10e6:
                sys.exit("the board does not answer the bridge")
        print(f"connected within {(pico.us - began_us) / 1000:.0f} ms, for {free - pico.free_heap()} bytes")
        for name, load in LOADS.items():
            print(f"{name}: {host.measure(*load)}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
