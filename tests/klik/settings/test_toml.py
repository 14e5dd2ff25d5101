"""The reader of TOML against the standard library's, and against files as people save them."""

import codecs
import json
import tomllib
from random import Random

import pytest

from circuitklik.board.shipped import root
from helpers.interpreters import needs_micropython, on_both
from helpers.stored import from_file
from helpers.traffic import seeds
from klik.settings import toml

LETTERS = "ab =#,[]{}.'\"\\\t\né“”’\u00a0\u2028🎹"  # noqa: RUF001


class Writer:
    """Writes valid TOML of the kinds of value that settings have, in every notation."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pick = lambda *choices: self.random.choice(choices)
        self._names = 0

    def file(self):
        lines = []
        for _ in range(8):
            line = self.pick(self.pair, self.pair, self.pair, self.heading, self.space)()
            lines.append(self.space() + line + self.space() + self.comment())
        return "\n".join(lines).replace("\n", self.pick("\n", "\r\n"))

    def space(self):
        return self.pick("", "", " ", "\t ")

    def comment(self):
        return self.pick("", "#" + self.letters().replace("\n", ""))

    def letters(self):
        return "".join(self.random.choices(LETTERS, k=self.random.randrange(6)))

    def key(self):
        self._names += 1
        name = self.pick("k{}", "{}", "a-b_{}", '"k{}"', "'k {}'").format(self._names)
        return name if self.random.random() < 0.8 else f"{name}{self.space()}.{self.space()}{self.key()}"

    def heading(self):
        return f"[{self.space()}{self.key()}{self.space()}]"

    def pair(self, depth=0):
        value = self.pick(
            self.scalar, self.scalar, self.array, *[lambda: self.table(depth + 1)] * (depth < 2)
        )
        return f"{self.key()}{self.space()}={self.space()}{value()}"

    def table(self, depth):
        return "{" + ", ".join(self.pair(depth) for _ in range(self.random.randrange(3))) + self.space() + "}"

    def array(self):
        def gap():
            return self.pick(self.space(), self.comment() + "\n" + self.space())

        items = [gap() + self.scalar() + gap() for _ in range(self.random.randrange(4))]
        return "[" + ",".join(items) + (self.pick("", ",") if items else "") + gap() + "]"

    def scalar(self):
        if self.random.random() < 0.6:
            return self.string()
        number = self.random.randrange(70_000)
        forms = "{}", "+{}", "-{}", "{:_}", "{:#x}", "0x{:X}", "{:#o}", "{:#b}", "{}.25", "{}e-1", "-{}.0E+1"
        return self.pick("true", "false", *forms).format(number)

    def string(self):
        """Any quotes round any letters, until that is a string."""
        while True:
            text, quotes = self.letters(), self.pick('"', "'", '"""', "'''")
            escape = self.pick("", "\\n", "\\u00e9", "\\U0001F3B9", '\\"', "\\\\", "\\\n  \n ", "\\ \n")
            written = self.pick(json.dumps(text, ensure_ascii=False), quotes + text + escape + text + quotes)
            try:
                if len(tomllib.loads(f"a = [{written}, 0]")["a"]) == 2 and tomllib.loads(
                    f"a = {{b = {written}}}"
                ):
                    return written
            except tomllib.TOMLDecodeError:
                pass


def flattened(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, repr(value)


@pytest.mark.parametrize("seed", seeds(4))
def test_valid_files_agree_with_tomllib(seed):
    writer = Writer(seed)
    for _ in range(100):
        text = writer.file()
        ours = {key: repr(value) for key, value, _ in toml.entries(text.encode()) if value is not None}
        assert ours == dict(flattened(tomllib.loads(text))), text


CLEAN = """# The band's rig
[usb]
product = "Studio A"
vid = 0x1209

[jack2]
to = ["jack3", "cable1"]
slot = 1

[slot1]
pipes = ["NOTECHG up 12", "VLCURV3 hard"]

[clock1]
run = true
start_stop = true
bpm = 99.5
"""
VALUES = {
    "usb.product": "Studio A",
    "usb.vid": 0x1209,
    "jack2.to": (0x00, 0x12),
    "jack2.slot": 1,
    "slot1.pipes": (("NOTECHG", b"\0\x0c\0\0", False), ("VLCURV3", b"\1\0\0\0", False)),
    "clock1.run": True,
    "clock1.start_stop": True,
    "clock1.bpm": 995,
}


def quoted(opener, closer):
    parts = CLEAN.split('"')
    return "".join(opener + part + closer if at % 2 else part for at, part in enumerate(parts))


CURLY = quoted("\u201c", "\u201d")
VARIANTS = {
    "clean": CLEAN,
    "UTF-8 with a BOM": CURLY.encode("utf-8-sig"),
    **{name: CURLY.encode(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")},
    **{name: CURLY.encode(name) for name in ("cp1252", "mac-roman")},
    "UTF-16 LE with a BOM": codecs.BOM_UTF16_LE + CLEAN.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE with a BOM": codecs.BOM_UTF16_BE + CLEAN.replace("rig", "🎹").encode("utf-16-be"),
    "UTF-32 with a BOM": CLEAN.encode("utf-32"),
    "Latin-1 in a comment": CLEAN.replace("rig", "café").encode("latin-1"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.strip(),
    "Ctrl-Z at the end": CLEAN + "\x1a",
    "upper case": CLEAN.upper().replace("STUDIO", "Studio"),
    "title case": CLEAN.title(),
    "single quotes": quoted("'", "'"),
    "curly single quotes": quoted("\u2018", "\u2019"),
    "German quotes": quoted("\u201e", "\u201c"),
    "only the closing quote curled": CLEAN.replace('A"', "A\u201d"),
    "only the opening quote curled": quoted("\u201c", '"'),
    "hard spaces": CLEAN.replace(" = ", "\u00a0=\u00a0")
    .replace(" 12", "\u00a012")
    .replace("o A", "o\u00a0A"),
    "indented": CLEAN.replace("\n", " \n\t"),
    "trailing commas": CLEAN.replace('"]', '",]').replace("slot = 1", "slot = 1,"),
    "arrays over lines": CLEAN.replace('["', '[ # first\n  "')
    .replace(', "', ',\n\n  "')
    .replace('"]', '"\n]'),
    "spaces in names": CLEAN.replace("jack2", " jack 2 ").replace("cable1", "Cable 1"),
    "a hyphen in a key": CLEAN.replace("start_stop", "start-stop"),
    "CircuitPython's keys": 'CIRCUITPY_PYSTACK_SIZE = 4000\nCIRCUITPY_WIFI_SSID = "x"\n' + CLEAN,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(name):
    settings = from_file(VARIANTS[name])
    assert settings.mistakes == []
    assert settings.file == VALUES


@pytest.mark.parametrize("name", ["utf-16-be", "cp1252", "CRLF", "CR", "CR CR LF"])
def test_lines_are_counted_alike(name):
    data = VARIANTS[name] if isinstance(VARIANTS[name], bytes) else VARIANTS[name].encode()
    assert [lines[0] for _, _, lines in toml.entries(data)] == [2, 3, 4, 6, 7, 8, 10, 11, 13, 14, 15, 16]


SPLINTERS = [
    *"[]{}=,.#\"'\\\n\r\0-+“é²٣", "\\ud800", "\\U00110000", '"""', "1e999", "nan", "0x", "9" * 30, "true",
    '""', "[usb]\nfold=", "[slot2]\npipes=", '["raw"]', "raw -1 ", "bypass ", "[thru1]\nfilter=", '"²"',
    "[channel1]\nto=", "[bus]\nin=", "[clock2]\nfps=", "[jack17]", "[jack5]\nin=", '"KBSPLIT ', "[jack²]",
    '"LOOPBCK jack all ',
]  # fmt: skip


def mangled(seed, count, splinters=SPLINTERS):
    random = Random(seed)
    shipped = (root() / "settings.toml").read_text()
    for _ in range(count):
        text = random.choice([CLEAN, CLEAN, CURLY] * 3 + [shipped])
        for _ in range(random.randint(1, 6)):
            at = random.randrange(len(text))
            splinter = "".join(random.choices(splinters, k=random.randrange(3)))
            text = text[:at] + splinter + text[at + random.choice([0, 0, 1, 5]) :]
        data = text.encode(random.choice(["utf-8"] * 4 + ["utf-16", "cp1252"]), "replace")
        yield data[: random.choice([None, None, random.randrange(len(data))])]


@pytest.mark.parametrize("seed", seeds(3))
def test_no_file_upsets_the_reader(seed):
    for data in mangled(seed, 120):
        for mistake in from_file(data).mistakes:
            assert mistake.encode().startswith(b"settings.toml ")


MARKS_OF_EACH_FILE = """
from klik.settings.reader import read
from klik.settings.model import Settings
from klik.settings.packing import mark_in_file
from klik.plugins.catalog import Catalog

catalog = Catalog("pipes")
for line in sys.stdin:
    settings = Settings(catalog=catalog)
    keys = read(bytes.fromhex(line.strip()), settings)
    print(sorted(mark_in_file(settings, key) for key in keys), len(settings.file), len(settings.mistakes))
"""


@needs_micropython
@pytest.mark.parametrize("seed", seeds(1))
def test_micropython_reads_files_as_cpython_does(seed):
    """Their strings differ: some of MicroPython's methods see bytes, not characters."""
    variants = [text if isinstance(text, bytes) else text.encode() for text in VARIANTS.values()]
    caseless = [splinter for splinter in SPLINTERS if splinter.isascii()] + list("“\u00a0\u2013\ufeff")
    files = [*variants, *mangled(seed, 150, caseless)]
    ours, theirs = on_both(MARKS_OF_EACH_FILE, "".join(data.hex() + "\n" for data in files))
    for data, one, other in zip(files, ours, theirs, strict=True):
        assert one == other, data
