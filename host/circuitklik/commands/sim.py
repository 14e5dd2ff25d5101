"""`klik sim`: the firmware with no board."""

import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from circuitklik.board.kinds import BoardName
from circuitklik.commands.options import Backend, Loopback
from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName
from circuitklik.settings import misnamed

if TYPE_CHECKING:
    from circuitklik.midi.scores import Score
    from circuitklik.sim.simulator import Simulator

_HARDWARE = ("--drive", "--board", "--boards", "--no-bridge")
# The options that go with each way to run.
_MODES = {
    "a file": ("--to", "--from", "--record", *_HARDWARE),
    "--demo": (),
    "--ports": ("--name", "--backend", "--loopback", *_HARDWARE),
    "--stdio": _HARDWARE,
}
_PROGRESS_US = 250_000  # of simulated time
_READ_BY_A_BOARD = {"settings.toml", "pipes", "lib", "code.py", "boot.py"}


def sim(
    files: Annotated[list[Path] | None, typer.Argument(help=".mid or .syx files, to play together.")] = None,
    to: Annotated[
        list[str] | None, typer.Option(help="The port to play into, or one for each file; by default jack1.")
    ] = None,
    only: Annotated[str | None, typer.Option("--from", help="Show and record only this port.")] = None,
    record: Annotated[Path | None, typer.Option(help="Write what comes out to a .mid or .syx file.")] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Play a short piece through some pipes.")] = False,
    ports: Annotated[bool, typer.Option("--ports", help="Run in real time, with system MIDI ports.")] = False,
    name: Annotated[str | None, typer.Option(help="What those ports' names start with.")] = None,
    backend: Backend = None,
    loopback: Loopback = False,
    stdio: Annotated[bool, typer.Option("--stdio", help="Answer JSON requests, one a line.")] = False,
    drive: Annotated[Path | None, typer.Option(help="A folder with your settings.toml and pipes/.")] = None,
    board: Annotated[BoardName | None, typer.Option(help="The board to be; by default pico2.")] = None,
    no_bridge: Annotated[
        bool, typer.Option("--no-bridge", help="Fold the cables, as a real board does.")
    ] = False,
    boards: Annotated[int | None, typer.Option(help="Run this many boards as a stack.")] = None,
) -> None:
    """Run the firmware in a simulator, with no board."""
    from circuitklik.sim.modes.protocol import serve
    from circuitklik.sim.simulator import Simulator

    given: dict[str, object] = {"a file": files, "--demo": demo, "--ports": ports, "--stdio": stdio}
    given |= {"--to": to, "--from": only, "--record": record, "--drive": drive}
    given |= {"--name": name, "--backend": backend, "--loopback": loopback, "--boards": boards is not None}
    given |= {"--board": board, "--no-bridge": no_bridge}
    _check_combination([option for option, value in given.items() if value])
    if folder := next(filter(os.path.isdir, files or ()), None):
        raise KlikError(f"{folder} is a folder: to play its settings, write --stdio --drive {folder}.")
    if demo:
        from circuitklik.sim.modes.demo import run_demo

        run_demo()
        return
    count = 1 if boards is None else boards
    with Simulator(drive, board=board or BoardName.PICO2, boards=count, bridge=not no_bridge) as simulator:
        if drive:
            _warn_if_unread(drive)
        if files:
            _play(simulator, files, to or ["jack1"], only, record)
        elif ports:
            _run_live(simulator, name or "", backend, loopback)
        else:
            serve(simulator, sys.stdin.buffer, sys.stdout)


def _check_combination(given: list[str]) -> None:
    mode = next((option for option in given if option in _MODES), None)
    if mode is None:
        raise KlikError("Say what to simulate: a .mid or .syx file, --demo, --ports or --stdio.")
    for option in given:
        if option not in (mode, *_MODES[mode]):
            raise KlikError(f"{option} does not go with {mode}: leave one of them out.")


def _warn_if_unread(drive: Path) -> None:
    from circuitklik.terminal import warn

    names = {path.name.lower() for path in drive.iterdir()}
    if cure := misnamed.advice(drive):
        warn(cure)
    elif names and not names & _READ_BY_A_BOARD:
        warn(f"{drive} holds no settings.toml and no pipes/, so the factory settings play.")


def _play(
    simulator: "Simulator", files: list[Path], inputs: list[str], only: str | None, record: Path | None
) -> None:
    from circuitklik.midi import scores
    from circuitklik.sim.modes import player

    if len(inputs) not in (1, len(files)):
        raise KlikError("Give --to once, or once for each file.")
    for port in [*inputs, only] if only else inputs:
        simulator.check_port(port)
    parts = list(zip(inputs * len(files), map(scores.read_score, files), strict=False))
    if record:
        scores.check_recording_name(record, files)
    heard = {port: score for port, score in _perform(simulator, parts).items() if only in (None, port)}
    print(simulator.take_console().replace("\r\n", "\n"), end="", file=sys.stderr)
    if simulator.board.crashes:
        raise KlikError("The firmware stopped with the error above: check the files of --drive.")
    if record:
        scores.record(record, heard)
    print(*player.transcript(heard), *(player.summary(heard) or ["Nothing came out."]), sep="\n")


def _perform(simulator: "Simulator", parts: list[tuple[str, "Score"]]) -> dict[str, "Score"]:
    """Play the parts, and show how far they have come."""
    from circuitklik.midi.scores import duration_ms
    from circuitklik.sim.modes import player
    from circuitklik.terminal import progress_or_log

    start, total = simulator.now_ms, round(max(duration_ms(score) for _, score in parts))
    with progress_or_log() as report:

        def show() -> None:
            report("Playing", done := min(total, round(simulator.now_ms - start)), total)
            if done < total:
                simulator.timeline.after(_PROGRESS_US, show)

        show()
        return player.perform(simulator, parts)


def _run_live(simulator: "Simulator", name: str, backend: BackendName | None, loopback: bool) -> None:
    from circuitklik.midi.port_names import port_prefix
    from circuitklik.midi.system_ports import SystemPorts
    from circuitklik.sim.modes.live import LiveSimulator

    with SystemPorts(backend) as system:
        live = LiveSimulator(simulator, system, port_prefix(name), loopback)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: live.stop())
        live.run()
