"""Each recipe does what it says."""

import re

import pytest

from helpers.patching import PIPES, complaints

ROOT = PIPES.parent
JACKS = ("jack1", "jack2", "jack3", "jack4")
FACTORY_RESET = "F0 77 77 78 06 04 F7"
SPLIT = "90 3B 40 91 30 40 B0 40 7F B1 40 7F E0 01 02 E1 01 02 80 3B 00 81 30 00 B0 40 00 B1 40 00 C0 01"

# By recipe: an input, what is played into it, and all that comes out.
PROMISES = {
    "keyboard-split": [
        (
            "jack1",
            "95 3B 40 95 3C 40 B5 40 7F E5 01 02 85 3B 00 85 3C 00 B5 40 00 C5 01",
            {"jack1": SPLIT, "cable1": SPLIT},
        ),
        ("jack1", "D5 20 D5 00", dict.fromkeys(("jack1", "cable1"), "D0 20 D1 20 D0 00 D1 00")),
        (
            "jack1",
            "F8 B5 00 01 B5 20 02 F0 01 F7",
            dict.fromkeys(("jack1", "cable1"), "F8 B0 00 01 B0 20 02 F0 01 F7"),
        ),
    ],
    "layer": [
        (
            "jack1",
            "C0 01 90 3C 40 B0 40 7F 80 3C 00",
            {"jack1": "C0 01 90 3C 40 B0 40 7F 80 3C 00", "jack2": "92 48 20 B2 40 7F 82 48 00"},
        ),
        ("jack1", "B0 00 01 B0 20 02 B0 01 03", {"jack1": "B0 00 01 B0 20 02 B0 01 03", "jack2": "B2 01 03"}),
    ],
    "drum-map": [
        ("jack1", "90 26 40 90 2C 40 90 24 40", dict.fromkeys(("jack1", "cable1"), "99 28 40 99 24 40")),
    ],
    "four-mono-synths": [
        (
            "jack1",
            "95 01 40 95 02 40 95 03 40 95 04 40",
            dict.fromkeys(JACKS, "90 01 40 91 02 40 92 03 40 93 04 40"),
        ),
        ("jack1", "D5 01", dict.fromkeys(JACKS, "D0 01 D1 01 D2 01 D3 01")),
    ],
    "merge": [
        ("jack1", "F2 01 02", {"jack1": "F2 01 02"}),
        *[(jack, "F2 01 02 F3 01 F1 01 F6", {"jack1": "F6"}) for jack in JACKS[1:]],
        *[(port, "FA F8 90 3C 40", {"jack1": "FA F8 90 3C 40"}) for port in ("jack1", "cable1")],
        *[(jack, "FA F8 90 3C 40 F0 01 F7", {"jack1": "90 3C 40 F0 01 F7"}) for jack in JACKS[1:]],
    ],
    "live-set": [
        ("jack1", "CF 01 90 3C 40", {"jack1": "C0 00 C0 00 90 3C 40", "jack2": "C0 30 90 3C 40"}),
        (
            "jack1",
            "CF 02 80 3C 00 B0 14 7F 90 3C 40",
            {"jack1": "80 3C 00", "jack2": "C0 10 80 3C 00 90 43 40"},
        ),
    ],
    "thru-box": [("jack1", data, dict.fromkeys(JACKS, data)) for data in ("F8 90 3C 40", FACTORY_RESET)],
    "tablet": [
        (
            "cable1",
            " ".join(f"C{channel:X} 01" for channel in range(16)),
            {
                "jack1": "C0 01 C1 01 C2 01 C3 01",
                "jack2": "C4 01 C5 01 C6 01 C7 01",
                "jack3": "C8 01 C9 01 CA 01 CB 01",
                "jack4": "C0 01 C1 01 C2 01 C3 01",
            },
        ),
        ("cable1", "F8 F0 01 F7", dict.fromkeys(JACKS, "F8 F0 01 F7")),
        *[(jack, "90 3C 40", {"cable1": "90 3C 40"}) for jack in JACKS],
    ],
}


def following(make_sim, recipe):
    return make_sim(settings=(ROOT / "recipes" / f"{recipe}.toml").read_bytes(), bridge=recipe != "tablet")


@pytest.mark.parametrize("recipe", PROMISES)
def test_a_recipe(make_sim, recipe):
    sim = following(make_sim, recipe)
    for port, played, expected in PROMISES[recipe]:
        assert sim.send(port, played) == expected
    assert complaints(sim) == []


def test_the_thru_box_needs_no_computer(make_sim):
    sim = following(make_sim, "thru-box")
    sim.plug_usb(False)
    sim.power_cycle()
    assert sim.send("jack1", "90 3C 40") == dict.fromkeys(JACKS, "90 3C 40")


def test_every_recipe_is_tested_and_on_the_page():
    listed = re.findall(r"\.\./recipes/(.*?)\.toml", (ROOT / "docs" / "recipes.md").read_text("utf-8"))
    assert set(listed) == set(PROMISES) == {path.stem for path in (ROOT / "recipes").iterdir()}
