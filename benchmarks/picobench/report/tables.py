"""Figures as Markdown, with a column for each board."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from picobench.loads.catalog import GROUPS
from picobench.peers.loops import LOOPS
from picobench.report.figures import OURS, Figures

_BETWEEN_MARKS = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def markdown(boards: Mapping[str, Figures]) -> str:
    tables = []
    for heading, loads in GROUPS.items():
        if rows := [row for name, load in loads.items() for row in _rows(name, load.about, boards)]:
            heads = ["Load", "What is measured", *boards]
            tables.append(f"### {heading}\n\n" + "".join(map(_line, [heads, ["---"] * len(heads), *rows])))
    return "\n".join(tables)


def update_page(page: Path, boards: Mapping[str, Figures]) -> None:
    text = _BETWEEN_MARKS.sub(lambda _: f"\n{markdown(boards)}\n", page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")


def _rows(name: str, about: str, boards: Mapping[str, Figures]) -> Iterator[list[str]]:
    labels = {OURS: [f"`{name}`", about], **{loop: ["", f"*The {loop} loop*"] for loop in LOOPS}}
    for program, label in labels.items():
        figures = [board.get((name, program)) for board in boards.values()]
        if any(figures):
            yield label + [figure.text if figure else "not measured" for figure in figures]


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"
