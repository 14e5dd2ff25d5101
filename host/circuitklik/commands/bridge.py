"""`klik bridge`: cables 2 to 16 as MIDI ports of the system."""

import os
import signal
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.commands.options import Backend, Loopback
from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName

if TYPE_CHECKING:
    from circuitklik.midi.system_ports import SystemPorts


def bridge(
    port: Annotated[
        str | None,
        typer.Option(help="The board's second serial port, its serial number or its product name."),
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="What the ports' names start with; by default the product name.")
    ] = None,
    backend: Backend = None,
    loopback: Loopback = False,
) -> None:
    """Show a board's further cables as MIDI ports, until Ctrl-C."""
    from circuitklik.bridge.boards import choose_board, find_boards
    from circuitklik.bridge.bridge import Bridge
    from circuitklik.midi.port_names import port_prefix
    from circuitklik.midi.system_ports import SystemPorts
    from circuitklik.terminal import say

    try:
        board = choose_board(port, partial(_is_midi_device, backend))
    except KlikError:
        if find_boards() or not (reason := _why_not_needed(backend, port)):
            raise
        say(reason)
        return
    if not (board.serial_number or os.path.exists(board.port)) and (reason := _why_not_needed(backend, port)):
        say(reason)
        return
    with SystemPorts(backend) as system:
        prefix = port_prefix(name) if name else _usual_prefix(system, board.product)
        running = Bridge(board, system, prefix, say, loopback)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: running.stop())
        running.run()


def _usual_prefix(system: "SystemPorts", product: str) -> str:
    """The product name; on Windows, loopback ports that are named after CircuitKlik serve any board."""
    from circuitklik.midi.port_names import DEFAULT_DEVICE, port_prefix

    prefix = port_prefix(product)
    if system.has_virtual_ports:
        return prefix
    made = {port.device.lower() for port in system.ports() if port.loopback}
    return DEFAULT_DEVICE if prefix.lower() not in made and DEFAULT_DEVICE.lower() in made else prefix


def _is_midi_device(backend: BackendName | None, name: str) -> bool:
    from circuitklik.midi.system_ports import SystemPorts

    with SystemPorts(backend) as system:
        return any(port.device.lower() == name.lower() for port in system.ports(name) if not port.is_ours)


def _why_not_needed(backend: BackendName | None, product: str | None) -> str:
    """For a board with no second serial port."""
    from circuitklik.bridge.bridge import why_not_needed
    from circuitklik.midi.system_ports import SystemPorts

    try:
        with SystemPorts(backend) as system:
            return why_not_needed(system, product)
    except KlikError:
        return ""
