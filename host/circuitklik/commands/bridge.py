"""`klik bridge`: cables 2 to 16 as MIDI ports of the system."""

import signal
from typing import Annotated

import typer

from circuitklik.commands.options import Backend, Loopback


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
    from circuitklik.bridge.boards import choose_board
    from circuitklik.bridge.bridge import Bridge
    from circuitklik.midi.system_ports import SystemPorts, port_prefix
    from circuitklik.terminal import say

    board = choose_board(port)
    with SystemPorts(backend) as system:
        running = Bridge(board, system, port_prefix(name or board.product), say, loopback)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: running.stop())
        running.run()
