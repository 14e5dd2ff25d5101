"""A plot of what a pipe makes of each velocity or value."""

from itertools import groupby

from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.model.effect import Curve


def plot(curve: Curve) -> str:
    """The line has gaps where values are dropped."""
    parts = [tag("path", d="M0,0H127V-127H0ZL127,-127M64,0V-127M0,-64H127", class_="grid")]
    for is_dropped, run in groupby(enumerate(curve.outputs), lambda point: point[1] is None):
        if not is_dropped:
            parts.append(tag("polyline", points=" ".join(f"{value},{-(out or 0)}" for value, out in run)))
    parts += [
        tag("text", f"{curve.of} in", x=64, y=11),
        tag("text", "out", transform="translate(-8 -64) rotate(-90)"),
        tag("text", "0", x=-6, y=11),
        tag("text", "127", x=122, y=11),
    ]
    label = f"The {curve.of} that goes out, against the one that comes in"
    return html(tag("svg", *parts, viewBox="-18 -131 152 150", class_="curve", role="img", aria_label=label))
