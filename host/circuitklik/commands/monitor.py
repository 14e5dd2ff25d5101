"""`klik monitor`: what a device sends to this computer."""

import queue
import re
import signal
import time
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.commands.options import Backend
from circuitklik.errors import KlikError

if TYPE_CHECKING:
    from circuitklik.midi.system_ports import SystemPorts

_DEVICE = "CircuitKlik"
_OWN_NAME = re.compile(r"\b(?:cable|jack)\d+\b")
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
        labels = _labels(system.names(), port)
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
                _check_presence(system, labels)


def _labels(names: list[str], wishes: list[str] | None) -> dict[str, str]:
    """The ports to listen to, and what to call each."""
    from circuitklik.midi.system_ports import ports_named

    chosen = []
    for wish in wishes or [_DEVICE]:
        if not (fitting := ports_named(names, wish)):
            others = f", or choose {' or '.join(map(repr, names))} with --port" * bool(names)
            raise KlikError(f"No MIDI port is named {wish!r}: plug the device in{others}.")
        chosen += fitting
    short = {name: found[0] if (found := _OWN_NAME.search(name)) else "cable1" for name in chosen}
    if len(set(short.values())) == len(short) and (not wishes or all(map(_OWN_NAME.search, chosen))):
        return short
    if not wishes:
        first = [name for name, label in short.items() if label == "cable1"] or chosen
        raise KlikError(f"Several boards are plugged in: choose {' or '.join(map(repr, first))} with --port.")
    return {name: name for name in chosen}


def _check_presence(system: "SystemPorts", labels: dict[str, str]) -> None:
    system.check()
    if not set(labels) & set(system.names()):
        raise KlikError("The device's MIDI ports have gone: plug it in, and run this command again.")
