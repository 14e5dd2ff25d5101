"""`klik bridge`: cables 2 to 16 as MIDI ports of the system."""

import signal
from typing import Annotated

import typer

from circuitklik.midi_backend import BackendName

_LONGEST_NAME = 40  # JACK refuses a client's name over 63 bytes


def bridge(
    port: Annotated[
        str | None,
        typer.Option(help="The board's second serial port, its serial number or its product name."),
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="What the ports' names start with; by default the product name.")
    ] = None,
    backend: Annotated[BackendName | None, typer.Option(help="By default the first that works.")] = None,
    loopback: Annotated[
        bool, typer.Option("--loopback", help="Use loopback ports that you have made.")
    ] = False,
) -> None:
    """Show a board's further cables as MIDI ports, until Ctrl-C."""
    from circuitklik.boards import choose_board
    from circuitklik.bridge import Bridge
    from circuitklik.system_ports import SystemPorts

    board = choose_board(port)
    printable = "".join(filter(str.isprintable, name or board.product)).replace(":", " ")
    name = printable.encode()[:_LONGEST_NAME].decode(errors="ignore").strip() or "CircuitKlik"
    with SystemPorts(backend) as system:
        running = Bridge(board, system, name, typer.echo, loopback)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: running.stop())
        running.run()
