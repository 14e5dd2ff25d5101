"""`klik monitor`: what a device sends to this computer."""

import queue
import signal
import time
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.commands.options import Backend
from circuitklik.errors import KlikError

if TYPE_CHECKING:
    from circuitklik.midi.system_ports import SystemPorts

_TIMING = (0xF1, 0xF8, 0xFE)
_SILENCE_S = 2  # after which it looks whether the ports are still there


def monitor(
    port: Annotated[
        list[str] | None,
        typer.Option(help="Part of the name of the MIDI ports to show; by default CircuitKlik. Repeatable."),
    ] = None,
    timing: Annotated[
        bool, typer.Option("--timing", help="Show clock, time code and active sensing too.")
    ] = False,
    backend: Backend = None,
) -> None:
    """Show what a device's ports carry, in words, until Ctrl-C."""
    from circuitklik.midi.system_ports import SystemPorts
    from circuitklik.sim.modes.player import describe
    from circuitklik.terminal import say, warn

    heard: queue.SimpleQueue[tuple[float, str, bytes] | None] = queue.SimpleQueue()

    def hear(label: str, message: bytes) -> None:
        if timing or message[0] not in _TIMING:
            heard.put((time.monotonic() - start, label, message))

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: heard.put(None))
    with SystemPorts(backend) as system:
        labels = _labels(system, port)
        start = time.monotonic()
        for name, label in labels.items():
            system.listen(name, partial(hear, label))
        warn(f"Listening to {', '.join(labels.values())}. Ctrl-C stops.")
        while True:
            try:
                if not (event := heard.get(timeout=_SILENCE_S)):
                    return
                say(f"{event[0]:9.3f} s  {event[1]:<8} {describe(event[2])}")
            except queue.Empty:
                _check_presence(system)


def _labels(system: "SystemPorts", wishes: list[str] | None) -> dict[str, str]:
    """The ports to listen to, and what to call each."""
    from circuitklik.midi.port_names import DEFAULT_DEVICE, FIRST_CABLE, choices, sources

    chosen = [port for wish in wishes or [DEFAULT_DEVICE] for port in sources(system.ports(wish), wish)]
    first = [port for port in chosen if port.label == FIRST_CABLE]
    if not wishes and len(first) > 1:
        raise KlikError(f"Several boards are plugged in: choose {choices(first)} with --port.")
    short = {port.name: port.label for port in chosen}
    if len(set(short.values())) == len(short) and (not wishes or all(port.is_ours for port in chosen)):
        return short
    return {name: name for name in short}


def _check_presence(system: "SystemPorts") -> None:
    system.check()
    if system.have_all_gone():
        raise KlikError("The device's MIDI ports have gone: plug it in, and run this command again.")
