"""A boot skips the reader's larger modules where it can. That must never change what a file means."""

from random import Random

import pytest

from circuitklik.board.shipped import root
from helpers.traffic import seeds
from klik.settings import Mistake, load, oddities, plain, schema, toml
from klik.settings.model import Settings

SPLINTERS = [*"[]{}=,.#\"'\\\n\r\0\t -+_0189eExA“é", '""', '", "', " = ", "true", "\r\n", "\ufeff"]
VALUES = [
    *(True, False, 0, 1, 8, 9, 15, 16, 30, 31, 99, 120, 301, -1, 65536, 10**20),
    *(0.0, 1.0, 29.97, 30.0, 99.5, 120.0, 120.04, float("inf"), float("nan")),
    *("", "all", "first", "ALL", "v1", "30", "GP1", "jack1", "voice", "é", "x" * 31, "a\0"),
    *([], [1], [2, 1], [True], ["jack2", "cable1"], ["jack1", "jack1"], ["virtual1"], ["jack17"], ["Jack 1"]),
    *(["1-4", ""], ["0"], ["9"] * 17, ["voice"], ["NOTECHG up 1"]),
]  # fmt: skip


def outcome(read, *arguments):
    try:
        return repr(read(*arguments))
    except Mistake as mistake:
        return str(mistake), mistake.item


@pytest.mark.parametrize("seed", seeds(2))
def test_plain_lines_read_as_the_whole_reader_reads_them(seed):
    random = Random(seed)
    lines = (root() / "settings.toml").read_text().splitlines(keepends=True)
    lines = [line for line in lines if line[0] not in "#\n"]
    for _ in range(4000):
        text = "".join(random.choices(lines, k=3))
        for _ in range(random.randrange(3)):
            at = random.randrange(len(text))
            text = text[:at] + random.choice(SPLINTERS) + text[at + random.randrange(3) :]
        data = text.encode(random.choice(["utf-8"] * 9 + ["utf-16-le"]))
        assert repr(list(plain.entries(data))) == repr(list(toml.entries(data))), data


@pytest.mark.parametrize("pattern", schema.SETTINGS)
def test_values_read_as_their_field_reads_them(pattern):
    key = schema.key_of(pattern, 1)
    for raw in VALUES:
        assert outcome(load._value_of, key, raw) == outcome(schema.field_of(key).read, raw), raw


def test_keys_that_pass_as_known_need_no_respelling():
    tables = [
        "usb",
        "usb1",
        "jack",
        "jack#",
        "jack0",
        "jack01",
        "jack16",
        "jack17",
        "jack_1",
        "thru",
        "thru2",
        "",
    ]
    keys = [table + name for table in tables for name in ("", ".", ".to", ".fold", ".idle_seconds", ".to.to")]
    headings = [key for key in keys if load._is_known(key, True)]
    assert headings == ["usb", "jack16", "thru", "thru2"]
    known = [key for key in keys if load._is_known(key, False)]
    assert known == ["usb.fold", "jack16.to", "thru.idle_seconds", "thru2.to"]
    assert [oddities.respelled(load.Reader(Settings()), key, 1) for key in known] == known


def test_the_shipped_file_boots_without_the_larger_modules(make_sim):
    unwanted = "settings/toml settings/fields settings/oddities settings/packing slots/network handover saver"
    files = {f"lib/klik/{name}.py": "raise SystemExit" for name in unwanted.split()}
    assert make_sim(files=files, bridge=False).send("jack1", "F8") == {"cable1": "F8"}
