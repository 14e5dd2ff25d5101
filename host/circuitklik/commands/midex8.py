"""`klik midex8`: a Steinberg MIDEX8 on a computer that has no driver for it."""

import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName


def midex8(
    firmware: Annotated[
        Path | None, typer.Option(help="Steinberg's Intel HEX file, for a MIDEX8 that starts without one.")
    ] = None,
    backend: Annotated[BackendName | None, typer.Option(help="By default the first that works.")] = None,
) -> None:
    """Show the eight ports of a MIDEX8 as MIDI ports, until Ctrl-C."""
    from circuitklik.midex8 import find, prepare, serve
    from circuitklik.midi.system_ports import SystemPorts

    if not (device := find()):
        raise KlikError("No MIDEX8 is plugged in: check its USB cable.")
    device = prepare(device, firmware)
    stopping = threading.Event()  # an exception could cut a message in two
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    with SystemPorts(backend) as system:
        serve(device, firmware, system, typer.echo, stopping.is_set)
