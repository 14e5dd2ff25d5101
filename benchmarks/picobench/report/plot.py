"""The plot of the delays."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from picobench.peers.loops import LOOPS
from picobench.report.figures import OURS, Figures

_LOADS = ("jack-to-usb", "usb-to-jack", "4-in-4-out")
_COLOURS = dict(zip((OURS, *LOOPS), ("#0072b2", "#777777", "#d55e00", "#009e73"), strict=True))


def draw(path: Path, boards: Mapping[str, Figures]) -> None:
    picture = Figure(figsize=(10, 5.6), layout="constrained")
    picture.supxlabel("milliseconds", fontsize="medium")
    picture.supylabel("messages delivered by then", fontsize="medium")
    grid = picture.subplots(len(boards), len(_LOADS), sharex="col", sharey=True, squeeze=False)
    for row, (board, figures) in zip(grid, boards.items(), strict=True):
        for axes, load in zip(row, _LOADS, strict=True):
            axes.set_title(f"{load}, emulated {board}", fontsize="medium")
            _plot(axes, load, figures)
    for axes in grid[0]:
        axes.set_xlim(left=0)
    # Text stays text, and the same figures give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "latency"}):
        picture.savefig(path, metadata={"Date": None, "Creator": None})


def _plot(axes: Axes, load: str, figures: Figures) -> None:
    for program, colour in _COLOURS.items():
        if (load, program) not in figures:
            continue
        if delays := figures[load, program].quantiles_ms:
            axes.plot(
                delays, [at / (len(delays) - 1) for at in range(len(delays))], color=colour, label=program
            )
        else:
            axes.plot([], [], linestyle="none", label=f"{program} loses messages")
        axes.legend(loc="lower right", fontsize="small")
    axes.set_ylim(0, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.locator_params(nbins=4)
    axes.grid(alpha=0.3)
