"""Figures as Markdown, and a profile as plain text."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from picorig.bench.libraries import LIBRARIES
from picorig.bench.load import Figure
from picorig.bench.loads import LOADS
from picorig.pico import LineCost

OURS = "CircuitKlik"
Figures = Mapping[str, Mapping[str, Figure]]
"""By load, then by who ran it."""

_VERDICTS = {True: "met", False: "**missed**", None: ""}
_PROFILE_ROWS = 40


def markdown(figures: Figures) -> str:
    rows = [
        (name, by[OURS].text, LOADS[name].target, _VERDICTS[by[OURS].met]) for name, by in figures.items()
    ]
    text = _table(("Load", OURS, "Target", "Result"), rows)
    compared = [
        (name, *(by[library].text if library in by else "skipped" for library in LIBRARIES))
        for name, by in figures.items()
        if len(by) > 1
    ]
    if compared:
        text += "\n" + _table(("Load", *(f"`{library}` loop" for library in LIBRARIES)), compared)
    return text


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    cells = [heads, *((f"`{name}`", *rest) for name, *rest in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in cells)


def update_page(page: Path, figures: Figures) -> None:
    between_marks = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)
    text = between_marks.sub(lambda _: f"\n{markdown(figures)}\n", page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")


def profile(lines: Sequence[LineCost], drive: Path) -> str:
    """The dearest functions, the dearest lines, and every line that allocates."""
    total_us = sum(line.us for line in lines)
    by_function: dict[str, list[LineCost]] = defaultdict(list)
    for line in lines:
        by_function[f"{line.file} {line.name}"].append(line)

    def row(costs: Sequence[LineCost], runs: int, label: str) -> tuple[float, str]:
        us = sum(cost.us for cost in costs)
        misses = sum(cost.misses for cost in costs) / runs
        allocations = sum(cost.allocations for cost in costs) or ""
        return us, f"{us / total_us:6.1%} {runs:8} {us / runs:8.1f} {misses:7.2f} {allocations:>6}  {label}"

    def line_row(cost: LineCost) -> tuple[float, str]:
        return row([cost], max(cost.runs, 1), f"{cost.file}:{cost.line}  {_source(drive, cost)}")

    # A function's first line runs once a call, or for a loop that never returns once a pass.
    functions = [row(costs, max(min(costs).runs, 1), name) for name, costs in by_function.items()]
    sections = {
        "function": sorted(functions, reverse=True)[:_PROFILE_ROWS],
        "line": sorted(map(line_row, lines), reverse=True)[:_PROFILE_ROWS],
        "line that allocates": [line_row(line) for line in lines if line.allocations],
    }
    return "\n".join(
        f"  time     runs   µs/run  misses allocs  {title}\n" + "".join(f"{text}\n" for _, text in rows)
        for title, rows in sections.items()
        if rows
    )


def _source(drive: Path, cost: LineCost) -> str:
    if cost.line == 1:
        return f"(entering {cost.name})"
    path = drive / cost.file.lstrip("/")
    lines = path.read_text(encoding="utf-8").splitlines() if path.is_file() else []
    return "".join(lines[cost.line - 1 : cost.line]).strip()[:70]
