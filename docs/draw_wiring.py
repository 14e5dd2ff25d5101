"""Draws the pictures of wiring.md: `python docs/draw_wiring.py FOLDER`."""

import sys
from pathlib import Path

import schemdraw
from schemdraw import elements as elm

# The header, from pin 1 down the left side and back up the right.
HEADER = (
    "GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15 "
    "GP16 GP17 GND GP18 GP19 GP20 GP21 GND GP22 RUN GP26 GP27 GND GP28 VREF 3V3 3V3_EN GND VSYS VBUS"
)
OUT, IN, OTHER, POWER, PLAIN = "#b3450f", "#0b62a4", "#1d7a3a", "#8a1c7c", "#555555"
USES = {
    **{f"GP{pin}": (f"jack{jack} out", OUT) for jack, pin in enumerate((0, 4, 6, 8, 10, 12), 1)},
    **{f"GP{pin}": (f"jack{jack} in", IN) for jack, pin in enumerate((1, 5, 7, 9, 11, 13), 1)},
    **{f"GP{pin}": ("bus in", OTHER) for pin in range(17, 21)},
    "GP16": ("bus out", OTHER),
    "GP26": ("USB host D+", OTHER),
    "GP27": ("USB host D-", OTHER),
    "3V3": ("3.3 V for the jacks", POWER),
    "VBUS": ("5 V for USB host", POWER),
}
ROW, WIDTH = 0.6, 5.0


def text(
    drawing: schemdraw.Drawing, x: float, y: float, words: str, align: str, color: str = "black"
) -> None:
    label = elm.Label().at((x - 0.1, y - 0.1))  # schemdraw sets a label this far up and to the right
    drawing.add(label.label(words, halign=align, valign="center", ofst=0, color=color))


def pinout(drawing: schemdraw.Drawing) -> None:
    drawing.add(elm.Rect((0, -20 * ROW), (WIDTH, ROW), fill="#e3f1e3").at((0, 0)))
    drawing.add(elm.Rect((1.8, 0), (3.2, 1), fill="#dddddd").at((0, 0)))
    text(drawing, WIDTH / 2, 0.5, "USB", "center")
    for number, name in enumerate(HEADER.split(), 1):
        is_left = number <= 20
        x, outward = (0, -1) if is_left else (WIDTH, 1)
        y = -ROW * (number - 1 if is_left else 40 - number)
        use, color = USES.get(name, ("", PLAIN))
        away, inward = ("right", "left") if is_left else ("left", "right")
        drawing.add(elm.Dot(radius=0.13).at((x, y)).color(color))
        text(drawing, x - 0.3 * outward, y, name, inward, color)
        text(drawing, x + 0.3 * outward, y, str(number), away, PLAIN)
        if use:
            text(drawing, x + outward, y, use, away, color)


def socket_contacts(drawing: schemdraw.Drawing, x: float, rows: tuple[float, ...], side: str) -> None:
    for y, name in zip(
        rows, ("DIN pin 4, TRS ring", "DIN pin 5, TRS tip", "DIN pin 2, TRS sleeve"), strict=True
    ):
        drawing.add(elm.Dot(open=True).at((x, y)).label(name, loc=side))


def output_loop(drawing: schemdraw.Drawing, x: float) -> None:
    """From (x, 0), where the pin or its buffer joins it, to the socket."""
    drawing.add(elm.Vdd().at((x, 1.6)).label("3.3 V"))
    drawing.add(elm.ResistorIEC().endpoints((x, 1.6), (x + 4, 1.6)).label("33 Ω, 0.5 W"))
    drawing.add(elm.ResistorIEC().endpoints((x, 0), (x + 4, 0)).label("10 Ω, 0.25 W"))
    drawing.add(elm.Line().endpoints((x + 2, -1.3), (x + 4, -1.3)))
    drawing.add(elm.Ground().at((x + 2, -1.3)))
    socket_contacts(drawing, x + 4, (1.6, 0, -1.3), "right")


def midi_out(drawing: schemdraw.Drawing) -> None:
    output_loop(drawing, 0)
    drawing.add(elm.Dot(open=True).at((0, 0)).label("out pin", loc="left"))


def buffered_midi_out(drawing: schemdraw.Drawing) -> None:
    drawing.add(elm.Line().endpoints((0, 0), (3, 0)))
    drawing.add(elm.Dot(open=True).at((0, 0)).label("out pin", loc="left"))
    drawing.add(elm.Dot().at((1.2, 0)))
    drawing.add(elm.ResistorIEC().endpoints((1.2, 0), (1.2, 2)).label("10 kΩ"))
    drawing.add(elm.Vdd().at((1.2, 2)).theta(0).label("3.3 V"))
    for start, end in (
        ((3, 0.7), (3, -0.7)),
        ((3, 0.7), (4.4, 0)),
        ((3, -0.7), (4.4, 0)),
        ((4.4, 0), (6, 0)),
    ):
        drawing.add(elm.Line().endpoints(start, end))
    drawing.add(elm.Line().endpoints((3.7, 0.35), (3.7, 2)))
    drawing.add(elm.Vdd().at((3.7, 2)).theta(0).label("3.3 V"))
    drawing.add(elm.Line().endpoints((3.7, -0.35), (3.7, -1.3)))
    drawing.add(elm.Ground().at((3.7, -1.3)).theta(0))
    for x, y, pin in ((2.75, 0.45, "2"), (4.7, 0.45, "4"), (4.05, 0.8, "5"), (4.05, -0.7, "3")):
        text(drawing, x, y, pin, "center", PLAIN)
    text(drawing, 3.2, -1.2, "74LVC1G07", "right")
    output_loop(drawing, 6)


def midi_in(drawing: schemdraw.Drawing) -> None:
    drawing.add(elm.ResistorIEC().endpoints((0, 1.2), (3, 1.2)).label("220 Ω"))
    wires = [((3, 1.2), (4.5, 1.2)), ((0, -1.2), (4.5, -1.2)), ((0, -2.4), (0.8, -2.4))]
    wires += [((7.5, 1.2), (8.2, 1.2)), ((8.2, 1.2), (8.2, 2.4)), ((8.2, 2.4), (13.5, 2.4))]
    wires += [((7.5, 0), (11, 0)), ((7.5, -1.2), (13.5, -1.2))]
    for start, end in wires:
        drawing.add(elm.Line().endpoints(start, end))
    socket_contacts(drawing, 0, (1.2, -1.2, -2.4), "left")
    text(drawing, 1, -2.4, "not connected", "left")
    drawing.add(elm.Diode().endpoints((3, -1.2), (3, 1.2)).label("1N4148"))
    drawing.add(elm.Rect((0, 0), (3, 3.4)).at((4.5, -1.7)).theta(0))
    text(drawing, 6, 2.1, "H11L1", "center")
    for y, pin in ((1.2, "1 anode"), (-1.2, "2 cathode")):
        text(drawing, 4.85, y, pin, "left", PLAIN)
    for y, pin in ((1.2, "6"), (0, "output 4"), (-1.2, "5")):
        text(drawing, 7.35, y, pin, "right", PLAIN)
    drawing.add(elm.ResistorIEC().endpoints((10, 0), (10, 2.4)).label("470 Ω"))
    drawing.add(elm.Capacitor().endpoints((13.5, -1.2), (13.5, 2.4)).label("100 nF", loc="bottom"))
    drawing.add(elm.Vdd().at((10, 2.4)).theta(0).label("3.3 V"))
    drawing.add(elm.Ground().at((10, -1.2)).theta(0))
    for junction in ((3, 1.2), (3, -1.2), (10, 0), (10, 2.4), (10, -1.2)):
        drawing.add(elm.Dot().at(junction))
    drawing.add(elm.Dot(open=True).at((11, 0)).theta(0).label("in pin", loc="right"))


def main(folder: Path) -> None:
    for draw in (pinout, midi_out, buffered_midi_out, midi_in):
        drawing = schemdraw.Drawing(canvas="svg", show=False)
        drawing.config(fontsize=13, lw=1.5, bgcolor="white", margin=0.9)
        draw(drawing)
        (folder / f"{draw.__name__.replace('_', '-')}.svg").write_bytes(drawing.get_imagedata("svg") + b"\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
