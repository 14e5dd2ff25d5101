import random
import tomllib

import pytest

from circuitklik.pipes.catalog import DesktopCatalog
from klik.midi.port_names import CABLE, JACK, VIRTUAL, port_name
from klik.settings import export, reader, schema
from klik.settings.fields import field_of
from klik.settings.model import Settings
from klik.settings.rules import note_change
from klik.text.mistake import Mistake

CATALOG = DesktopCatalog()
KEYS = [schema.key_of(pattern, n) for pattern in schema.SETTINGS for n in schema.numbers_of(pattern)]


def read(text):
    settings = Settings(catalog=CATALOG)
    reader.read(text.encode(), settings)
    return settings


def text_of(settings):
    return "\n".join(export.lines(settings)) + "\n"


def change(settings, key, plain):
    note_change(settings, settings.changes, key, field_of(key).read(plain))
    settings.count_ports()


def any_pipe(dice):
    while True:
        name = dice.choice(CATALOG.names())
        values = bytes(dice.choice((0, 0, 1, 2, dice.randrange(128))) for _ in range(4))
        try:
            CATALOG.load(name).check(values)
        except Mistake:
            continue
        return f"{dice.choice(('', 'bypass '))}{name} raw {values.hex(' ')}"


def any_settings(dice):
    settings = read(f"[usb]\ncables = {dice.randint(4, 16)}\n[bus]\nenabled = {dice.random() < 0.5}")
    ports = [port_name(port) for port in settings.ports(CABLE, JACK, VIRTUAL)]
    tables = {*ports, *(port.replace("jack", "thru") for port in ports)}
    for key in KEYS:
        table, name = key.split(".")
        if key in ("usb.cables", "bus.enabled", "bus.id", "host.enabled") or name in ("in", "out"):
            continue
        if table.startswith(("scene", "control")):  # no guess would make sense: see test_live.py
            continue
        if table.rstrip("0123456789") in ("cable", "jack", "thru") and table not in {*tables, "thru"}:
            continue
        guesses = [
            dice.random() < 0.5,
            dice.randrange(9),
            dice.randrange(0x10000),
            dice.randrange(100, 3000) / 10,
            dice.choice(("v1", "usb", "first", "29.97", "GP3")),
            "".join(
                chr(dice.choice((34, 92, 35, dice.randrange(1, 128)))) for _ in range(dice.randrange(30))
            ),
            dice.sample(ports, dice.randrange(4)),
            dice.sample(range(1, 17), 3),
            dice.sample(("voice", "common", "sysex"), 2),
            ["1-4", "9, 11"],
        ]
        if name == "pipes":
            guesses = [[any_pipe(dice) for _ in range(dice.randrange(9))]]
        for guess in dice.sample(guesses, len(guesses)):
            try:
                change(settings, key, guess)
                break
            except Mistake:
                continue
    return settings


@pytest.mark.parametrize("seed", range(25))
def test_any_settings_read_back_the_same(seed):
    settings = any_settings(random.Random(seed))
    text = text_of(settings)
    again = read(text)
    assert len(settings.changes) > 40
    assert again.mistakes == []
    assert {key: again.get(key) for key in KEYS} == {key: settings.get(key) for key in KEYS}
    assert tomllib.loads(text).get("usb", {}).get("product", "CircuitKlik") == settings.get("usb.product")


def test_factory_settings_show_only_the_routes():
    tables = tomllib.loads(text_of(Settings()))
    assert list(tables) == [f"{kind}{n}" for kind in ("cable", "jack") for n in (1, 2, 3, 4)]
    assert tables["jack2"] == {"to": ["cable2"]}


def test_pipes_are_in_words_unless_that_would_lose_a_byte_and_missing_ones_are_kept():
    kept = ["NOTECHG raw 00 0C 00 05", "bypass GONE far away", "LOST raw 01 02 03 04"]
    settings = read(f"[slot2]\npipes = {['notechg raw 00 0c 00 00', *kept]}")
    assert tomllib.loads(text_of(settings))["slot2"]["pipes"] == ["NOTECHG up 12", *kept]


def test_ports_that_have_gone_are_kept_in_comments_and_cost_nothing_else():
    settings = read(
        "[bus]\nenabled = true\n[jack1]\nto = ['jack2', 'jack9']\n[jack9]\nslot = 1\n"
        "[slot1]\npipes = ['LOOPBCK jack all 9', 'NOTECHG up 1']"
    )
    change(settings, "bus.enabled", False)
    text = text_of(settings)
    again = read(text)
    assert again.mistakes == []
    assert again.get("jack1.to") == (JACK + 1,)
    assert [entry[0] for entry in again.get("slot1.pipes")] == ["NOTECHG"]
    assert '# With ports that are not there now: to = ["jack2", "jack9"]' in text


def test_jacks_that_were_added_or_taken_away_stay_so():
    assert read(text_of(read("[jack4]\nin = ''\nout = ''"))).jacks == 3
    assert read(text_of(read("[jack5]\nin = 'GP10'"))).jacks == 5
