"""A picture of the flow from inputs, through slots, to outputs."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from circuitklik.editor.drawing.markup import colour, html, tag
from circuitklik.editor.model.routes import Route

_WIDTH, _TOP, _ROW, _LINE = 420, 26, 34, 15
_PORT_WIDTH, _PORT_HEIGHT = 70, 24
_SLOT_LEFT, _SLOT_WIDTH = 94, 116
_OUTPUTS_LEFT = _WIDTH - _PORT_WIDTH - 1


def flow(routes: list[Route]) -> str:
    """Ports that nothing is routed from, or to, are left out."""
    outputs = [route.port for route in routes if any(route.port in each.to for each in routes)]
    shown = [(colour(index), route) for index, route in enumerate(routes) if route.to or route.slot]
    height = max(sum(_height(route) for _, route in shown), len(outputs) * _ROW)
    output_y = {port: _TOP + (index + 0.5) * height / len(outputs) for index, port in enumerate(outputs)}
    columns = (
        ("Inputs", 0, _PORT_WIDTH),
        ("Slots", _SLOT_LEFT, _SLOT_WIDTH),
        ("Outputs", _OUTPUTS_LEFT, _PORT_WIDTH),
    )
    parts = [tag("text", name, x=left + width / 2, y=10, class_="heading") for name, left, width in columns]
    top = _TOP
    for its_colour, route in shown:
        parts.append(tag("g", *_way(route, top + _height(route) / 2, output_y), class_=f"way {its_colour}"))
        top += _height(route)
    parts += [tag("g", *_port(port, _OUTPUTS_LEFT, y), class_="output") for port, y in output_y.items()]
    words = "; ".join(_in_words(route) for _, route in shown) or "Nothing is routed"
    box = f"0 0 {_WIDTH} {_TOP + height}"
    return html(tag("svg", *parts, viewBox=box, class_="flow", role="img", aria_label=words))


def _in_words(route: Route) -> str:
    through = f" through slot{route.slot}" if route.slot else ""
    return f"{route.port} goes{through} to {', '.join(route.to) or 'nowhere'}"


def _height(route: Route) -> int:
    return _ROW + len(route.pipes) * _LINE


def _way(route: Route, y: float, output_y: dict[str, float]) -> Iterator[Element]:
    fork = _SLOT_LEFT + _SLOT_WIDTH
    middle = (fork + _OUTPUTS_LEFT) / 2
    yield tag("path", d=f"M{_PORT_WIDTH},{y}H{fork}")
    for end in (output_y[port] for port in route.to if port in output_y):
        yield tag("path", d=f"M{fork},{y}C{middle},{y} {middle},{end} {_OUTPUTS_LEFT},{end}")
    yield from _port(route.port, 1, y)
    if route.slot:
        yield tag("g", *_slot(route, y), class_="slot", data_slot=route.slot)


def _slot(route: Route, y: float) -> Iterator[Element]:
    height = _PORT_HEIGHT + len(route.pipes) * _LINE
    x, first = _SLOT_LEFT + _SLOT_WIDTH / 2, y - height / 2 + _PORT_HEIGHT / 2
    yield tag("rect", x=_SLOT_LEFT, y=y - height / 2, width=_SLOT_WIDTH, height=height, rx=6)
    yield tag("text", f"slot{route.slot}" + " (empty)" * (not route.pipes), x=x, y=first, class_="heading")
    for line, (name, bypassed) in enumerate(route.pipes, 1):
        yield tag("text", name, x=x, y=first + line * _LINE, class_="bypassed" if bypassed else False)


def _port(name: str, x: float, y: float) -> Iterator[Element]:
    yield tag(
        "rect", x=x, y=y - _PORT_HEIGHT / 2, width=_PORT_WIDTH, height=_PORT_HEIGHT, rx=_PORT_HEIGHT / 2
    )
    yield tag("text", name, x=x + _PORT_WIDTH / 2, y=y)
