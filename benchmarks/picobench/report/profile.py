"""A profile as plain text."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from picorig.pico import LineCost

_PROFILE_ROWS = 40


def profile(lines: Sequence[LineCost], sources: Path) -> str:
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
        return row([cost], max(cost.runs, 1), f"{cost.file}:{cost.line}  {_source(sources, cost)}")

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


def _source(sources: Path, cost: LineCost) -> str:
    if cost.line == 1:
        return f"(entering {cost.name})"
    name = cost.file.lstrip("/")
    path = sources / name if (sources / name).is_file() else sources / "lib" / name
    lines = path.read_text(encoding="utf-8").splitlines() if path.is_file() else []
    return "".join(lines[cost.line - 1 : cost.line]).strip()[:70]
