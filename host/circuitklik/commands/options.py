"""Options that several commands share."""

from typing import Annotated

import typer

from circuitklik.midi.backend import BackendName

MidiPort = Annotated[
    str | None, typer.Option(help="Part of the name of the device's MIDI port; by default CircuitKlik.")
]
Backend = Annotated[BackendName | None, typer.Option(help="By default the first that works.")]
Loopback = Annotated[bool, typer.Option("--loopback", help="Use loopback ports that you have made.")]
