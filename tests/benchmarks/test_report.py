"""The kept figures, and the manual's tables that are made of them."""

from pathlib import Path

from picobench.loads.catalog import LOADS
from picobench.loads.load import Figure
from picobench.report import figures, tables
from picobench.report.figures import OURS
from picobench.runner import Run

ROOT = Path(__file__).parents[2]


def run(name, text, program=OURS):
    return Run(name, program, Path(), LOADS[name], text and Figure(text))


def test_a_run_replaces_only_its_own_figures_and_a_failure_leaves_none(tmp_path):
    figures.update(tmp_path, "Pico", [run("boot", "1 s"), run("4-in", "2 ms"), run("clock", "3 ms")])
    figures.update(tmp_path, "Pico 2", [run("boot", "4 s")])
    figures.update(tmp_path, "Pico", [run("boot", "5 s"), run("clock", None)])
    kept = {name: figure.text for (name, _), figure in figures.read(tmp_path, "Pico").items()}
    assert kept == {"boot": "5 s", "4-in": "2 ms"}


def test_only_the_figures_of_the_page_are_rewritten(tmp_path):
    page = tmp_path / "performance.md"
    page.write_text("Before\n<!-- figures -->\nstale\n<!-- end of figures -->\nAfter\n")
    boards = {
        "Pico 2": figures.figures_of([run("4-in", "1 ms"), run("4-in", "2 ms", "bare")]),
        "Pico": figures.figures_of([run("4-in", "3 ms")]),
    }
    tables.update_page(page, boards)
    before, heading, table, after = page.read_text().split("\n\n")
    assert (before, after) == ("Before\n<!-- figures -->", "<!-- end of figures -->\nAfter\n")
    assert heading == "### Plain routes"
    assert table.splitlines() == [
        "| Load | What is measured | Pico 2 | Pico |",
        "| --- | --- | --- | --- |",
        f"| `4-in` | {LOADS['4-in'].about} | 1 ms | 3 ms |",
        "|  | *The bare loop* | 2 ms | not measured |",
    ]


def test_the_manual_shows_the_kept_figures():
    boards = {board: figures.read(ROOT / "benchmarks" / "figures", board) for board in ("Pico 2", "Pico")}
    assert all(boards.values())
    assert tables.markdown(boards) in (ROOT / "docs" / "performance.md").read_text(encoding="utf-8")
