"""The routing matrix: a row for each input, and a column for each output."""

from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

from circuitklik.editor.drawing.markup import colour, html, tag
from circuitklik.editor.model.routes import Route, can_connect
from klik.midi.port_names import split_number
from klik.settings import schema


def matrix(routes: list[Route]) -> str:
    outputs = [route.port for route in routes]
    kinds = groupby(split_number(port)[0] for port in outputs)
    groups = [tag("th", f"to {kind}", colspan=len(list(each)), class_="group") for kind, each in kinds]
    numbers = [
        tag("th", str(split_number(port)[1]), scope="col", aria_label=port, class_=_column(port))
        for port in outputs
    ]
    head = tag(
        "thead",
        tag("tr", tag("td", colspan=2), *groups),
        tag("tr", tag("th", "From", class_="input"), tag("th", "Slot"), *numbers),
    )
    rows = [row for index, route in enumerate(routes) for row in _rows(route, outputs, colour(index))]
    return html(tag("table", head, tag("tbody", *rows), class_="matrix", aria_label="Routes"))


def _rows(route: Route, outputs: list[str], its_colour: str) -> Iterator[Element]:
    cells = [tag("th", route.port, scope="row", class_="input"), tag("td", _slot_list(route))]
    for output in outputs:
        box = tag(
            "input",
            type="checkbox",
            checked=output in route.to,
            disabled=not can_connect(route.port, output) and output not in route.to,
            aria_label=f"{route.port} to {output}",
            title=f"{route.port} to {output}",
            data_input=route.port,
            data_output=output,
        )
        cells.append(tag("td", box, class_=_column(output)))
    if route.is_scenes_own:
        title = f"Give {route.port} the route of all scenes"
        cells.append(tag("td", tag("button", "↺", title=title, aria_label=title, data_reset=route.port)))
    yield tag("tr", *cells, class_=its_colour + " own" * route.is_scenes_own)
    if route.fault:
        yield tag("tr", tag("td", tag("div", route.fault, role="alert"), colspan=len(cells), class_="fault"))


def _column(port: str) -> str | bool:
    return split_number(port)[1] == 1 and "first"


def _slot_list(route: Route) -> Element:
    slots = (0, *schema.numbers_of("slot#"))
    options = [tag("option", str(slot or "none"), value=slot, selected=slot == route.slot) for slot in slots]
    return tag("select", *options, aria_label=f"Slot of {route.port}", data_input=route.port)
