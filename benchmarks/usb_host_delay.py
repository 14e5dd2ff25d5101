"""Delay with devices on the host port, in the simulator's time. Prints the table in docs/usb-host.md."""

from collections.abc import Callable
from statistics import median

from circuitklik.sim.hardware.usb_devices import Midex8, MidiDevice
from circuitklik.sim.simulator import Simulator

SETTINGS = '[host]\nenabled = true\n[jack1]\nto = ["jack2"]\n[jack5]\nto = ["jack3"]\n'
CLOCK = b"\xf8"
BYTE_MS = 0.32
GAP_MS = 23.13  # out of step with the frames and the ticks


def delays(simulator: Simulator, play: Callable[[], None], wires: int) -> str:
    found = []
    for _ in range(400):
        began = simulator.now_ms
        play()
        simulator.wait(GAP_MS)
        found.append(max(0.0, simulator.take_outputs()[0].time_ms - began - wires * BYTE_MS))
    return f"{median(found):.1f} / {max(found):.1f}"


def measure(name: str, devices: list[MidiDevice]) -> None:
    with Simulator(files={"settings.toml": SETTINGS}) as simulator:
        for place, device in enumerate(devices, 1):
            simulator.board.host_socket.plug(device, place)
        simulator.wait(3500)
        between_jacks = delays(simulator, lambda: simulator.play("jack1", CLOCK), 2)
        from_device = delays(simulator, lambda: devices[0].play(CLOCK), 1) if devices else ""
    print(f"| {name} | {between_jacks} | {from_device} |")


if __name__ == "__main__":
    print("| Plugged in | Jack to jack | Device to jack |\n|---|---|---|")
    measure("Nothing", [])
    measure("One device", [MidiDevice()])
    measure("A MIDEX8", [Midex8()])
    measure("Four devices", [MidiDevice() for _ in range(4)])
