"""`klik traceback`: a Pico's error message, with the firmware's real names."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def traceback(
    file: Annotated[Path | None, typer.Argument(help="Text from the console; by default, paste it.")] = None,
) -> None:
    """Put the real names back into a traceback from a Pico."""
    from circuitklik.install.firmware import with_real_names
    from circuitklik.midi.files import read_bytes
    from circuitklik.terminal import say

    text = read_bytes(file) if file else sys.stdin.buffer.read()
    for line in with_real_names(text.decode(errors="replace")).splitlines():
        say(line)
