"""Writes the reference page of the pipes, and its plot: `make docs`.

The SVG is written out here, as a plotting library's changes with its version and a test compares it.
"""

import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from circuitklik.pipes import manual
from circuitklik.pipes.catalog import DesktopCatalog
from circuitklik.pipes.imports import board_modules
from klik.plugins.declaration import Pipe
from klik.plugins.wording import describe

_CURVES = "VLCURV3"
_PLOT = "velocity-curves.svg"
_COLUMNS, _WIDTH, _HEIGHT = 3, 180, 184  # of the plot's panels
_INTRODUCTION = """\
<!-- `make docs` writes this page from the files in pipes/. Edit those. -->

# Pipes

A [pipe](concepts.md#pipes-and-slots) changes the messages that come in at an input. In
[settings.toml](settings.md#slots) you write it as its name and its values, in the list of a slot. These lines
play the keyboard on jack1 an octave up, with even dynamics:

```toml
[jack1]
slot = 1

[slot1]
pipes = ["NOTECHG up 12", "VLCURV3 compress"]
```

Each pipe below has an example, and then the ways to write it. There, `<name>` stands for a value, and what
is in `[ ]` may be left out at the end. Channels and programs count from 1. Middle C is C4, or note number 60.
A pipe that plays in time needs [a clock at its own input](stage.md#an-arpeggio-with-no-computer).

| To | Look at |
|---|---|
| Split or layer a keyboard | KBSPLIT, VLSPLIT, NOTERNG, CHANCPY, DISPATCH |
| Change or add notes | NOTECHG, NOTEMAP, SCALE, CHORD, HARMONY, TUNING |
| Change the touch | VLCURV3, VLCURV1, VLCURV2, VELOCHG, KEYVEL |
| Play with time | ARP, ECHO, REPEAT, DELAY, LENGTH, LATCH, MONO, CHANCE, HUMANIZE, CLKDIVD |
| Change controllers and programs | CCCHANG, CCSCALE, RESCALE, CONVERT, PROGMAP, LFO |
| Change channels, or filter | CHANMAP, MSGFLTR, THIN, NOECHO |
| Join slots and inputs | SLOTCHN, LOOPBCK |

`klik pipes` prints the same descriptions, with those of [your own pipes](write-a-pipe.md).
[Pipes as bytes](sysex-pipes.md) has them for sysex.
"""
_BYTES_INTRODUCTION = """\
<!-- `make docs` writes this page from the files in pipes/. Edit those. -->

# Pipes as bytes

In the [sysex commands](sysex.md#11-slots-and-pipes), a [pipe](pipes.md) is an ID and four bytes. They may
also stand in `settings.toml`, where `"CLKDIVD raw 02 00 00 00"` is `"CLKDIVD 2"`. All numbers are hex,
channels and ports count from 00, and `any` channel is 7F. A byte that a pipe does not use is 00, and a
parameter past the fourth has its default. A pipe that is marked "in words" needs
[function 60](sysex.md#60-circuitkliks-own).
"""


def files() -> dict[str, str]:
    catalog = DesktopCatalog()
    pipes = [catalog.load(name) for name in catalog.names()]
    texts = {
        "pipes.md": _page(pipes),
        "sysex-pipes.md": _bytes_page(pipes),
        _PLOT: _plot(catalog.load(_CURVES)),
    }
    return {name: "\n".join(lines) + "\n" for name, lines in texts.items()}


def curves(pipe: Pipe) -> dict[str, list[int]]:
    """What each curve makes of velocities 1 to 127, found by playing them through the pipe."""
    found: dict[str, list[int]] = {}
    for name in describe(pipe.parameters()[0]).split(", "):
        heard = found[name] = []
        with board_modules():
            play = pipe.module["build"](lambda *sent, into=heard: into.append(sent[2]), pipe.read(name)[0])
        for velocity in range(1, 128):
            play(0x90, 60, velocity)
    return found


def _page(pipes: list[Pipe]) -> Iterator[str]:
    yield from (_INTRODUCTION, "| Pipe | What it does |", "|---|---|")
    for pipe in sorted(pipes, key=lambda pipe: pipe.name):
        summary = re.split(r"(?<=\.) ", manual.paragraphs(pipe)[0])[0]
        yield f"| [{pipe.name}](#{pipe.name.lower()}) | {_escaped(summary)} |"
    for pipe in pipes:
        yield f"\n## {pipe.name}\n"
        *about, example = manual.paragraphs(pipe)
        for paragraph in (about[0], example, *about[1:]):
            yield textwrap.fill(_escaped(paragraph), 115, break_on_hyphens=False) + "\n"
        yield from ("```text", *manual.usage(pipe), "```")
        if pipe.parameters():
            yield from ("", "| Parameter | Values | Default |", "|---|---|---|")
        for name, values, _, default in manual.parameters(pipe):
            yield f"| {' | '.join(map(_escaped, (name, values, default)))} |"
        if pipe.name == _CURVES:
            yield f"\n![Each curve: the velocity that goes out, against the one that comes in]({_PLOT})"


def _bytes_page(pipes: list[Pipe]) -> Iterator[str]:
    yield from (_BYTES_INTRODUCTION, "| Pipe | ID | Byte 1 | Byte 2 | Byte 3 | Byte 4 |", "|---" * 6 + "|")
    for pipe in pipes:
        for cells in list(manual.byte_forms(pipe)) or [["in words"]]:
            yield f"| {pipe.name} | {pipe.id:02X} | {' | '.join([*cells, '', '', '', ''][:4])} |"


def _escaped(text: str) -> str:
    return re.sub(r"([\\|*_<\[])", r"\\\1", text)


def _plot(pipe: Pipe) -> Iterator[str]:
    lines = curves(pipe)
    width, height = _COLUMNS * _WIDTH + 10, -(-len(lines) // _COLUMNS) * _HEIGHT + 10
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width * 4 // 3}" '
        'font-family="sans-serif" font-size="9" text-anchor="middle" fill="#444">'
    )
    yield f'<rect width="{width}" height="{height}" fill="white"/>'
    for index, (name, outputs) in enumerate(lines.items()):
        row, column = divmod(index, _COLUMNS)
        points = " ".join(f"{played},{-output}" for played, output in enumerate(outputs, 1))
        yield f'<g transform="translate({column * _WIDTH + 40} {row * _HEIGHT + 155})">'
        yield f'<text x="64" y="-134" font-size="12" font-weight="bold">{name}</text>'
        yield '<path d="M0,0H127V-127H0ZL127,-127M64,0V-127M0,-64H127" fill="none" stroke="#ddd"/>'
        yield f'<polyline points="{points}" fill="none" stroke="#1565c0" stroke-width="2"/>'
        for tick in 0, 64, 127:
            yield f'<text x="{tick}" y="11">{tick}</text><text x="-11" y="{3 - tick}">{tick}</text>'
        yield '<text x="64" y="23">velocity in</text>'
        yield '<text transform="translate(-24 -64) rotate(-90)">velocity out</text></g>'
    yield "</svg>"


if __name__ == "__main__":
    for file_name, text in files().items():
        Path(sys.argv[1], file_name).write_text(text, "utf-8", newline="\n")
