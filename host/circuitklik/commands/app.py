"""Gathers the subcommands."""

import typer

from circuitklik.commands.bridge import bridge
from circuitklik.commands.check import check
from circuitklik.commands.convert import convert
from circuitklik.commands.dump import dump
from circuitklik.commands.edit import edit
from circuitklik.commands.install import install
from circuitklik.commands.midex8 import midex8
from circuitklik.commands.monitor import monitor
from circuitklik.commands.pipes import pipes
from circuitklik.commands.restore import restore
from circuitklik.commands.sim import sim
from circuitklik.commands.traceback import traceback
from klik import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(install)
app.command()(edit)
app.command()(check)
app.command()(pipes)
app.command()(sim)
app.command()(bridge)
app.command()(monitor)
app.command()(dump)
app.command()(restore)
app.command()(convert)
app.command()(midex8)
app.command()(traceback)


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Show the version.")) -> None:
    """Install, check, simulate and talk to a CircuitKlik MIDI interface."""
    if version:
        print(VERSION)
        raise typer.Exit
