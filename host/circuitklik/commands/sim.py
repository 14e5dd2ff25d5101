"""`klik sim`: the firmware with no board."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def sim(
    stdio: Annotated[bool, typer.Option("--stdio", help="Answer JSON requests, one a line.")] = False,
    drive: Annotated[Path | None, typer.Option(help="A folder of files for CIRCUITPY.")] = None,
    boards: Annotated[int, typer.Option(help="Run this many boards as a stack.")] = 1,
) -> None:
    """Run the firmware in a simulator, with no board."""
    from circuitklik.sim.protocol import serve
    from circuitklik.sim.simulator import Simulator

    with Simulator(drive, boards=boards) as simulator:
        serve(simulator, sys.stdin.buffer, sys.stdout)
