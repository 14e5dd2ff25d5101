"""The latency plot."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from picorig.bench.libraries import LIBRARIES
from picorig.bench.report import OURS, Figures

_LOADS = ("jack-to-usb", "usb-to-jack", "4-in", "4-in-4-out")
_STEPS = 50
_COLOURS = dict(zip((OURS, *LIBRARIES), ("#0072b2", "#d55e00", "#009e73"), strict=True))


def draw(path: Path, figures: Figures) -> None:
    picture = Figure(figsize=(9, 5.6), layout="constrained")
    picture.suptitle("Latency on the emulated Pico")
    picture.supxlabel("milliseconds", fontsize="medium")
    picture.supylabel("messages delivered by then", fontsize="medium")
    for axes, load in zip(picture.subplots(2, 2, sharey=True).flat, _LOADS, strict=True):
        for name, figure in figures[load].items():
            if figure.latencies_ms:
                axes.plot(*_outline(figure.latencies_ms), color=_COLOURS[name], label=name)
            else:
                axes.plot([], [], linestyle="none", label=f"{name} {figure.text.partition(',')[0]}")
        axes.set_title(load, fontsize="medium")
        axes.set_xlim(left=0)
        axes.set_ylim(0, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.locator_params(nbins=4)
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right", fontsize="small")
    # Text stays text, and the same figures give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "latency"}):
        picture.savefig(path, metadata={"Date": None, "Creator": None})


def _outline(latencies_ms: Sequence[float]) -> tuple[list[float], list[float]]:
    """Evenly spaced quantiles of sorted latencies, the least and the worst among them."""
    shares = [step / _STEPS for step in range(_STEPS + 1)]
    return [latencies_ms[round(share * (len(latencies_ms) - 1))] for share in shares], shares
