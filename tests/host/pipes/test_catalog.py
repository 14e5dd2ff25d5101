"""`klik check` says of a user's pipe what the board would."""

import pytest

from helpers.command_line import klik

PIPE = """from klik.pipe import NOTES, Number
ID = 0x40
HANDLES = NOTES
PARAMETERS = (Number("amount"),)
"""
BUILD = "def build(send, amount):\n    return send\n"


@pytest.fixture
def check(tmp_path):
    def run(source, files=()):
        settings = '[jack1]\nslot = 1\n[slot1]\npipes = ["MINE 0"]'
        for name, text in {"settings.toml": settings, "pipes/mine.py": PIPE + source, **dict(files)}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_text(text)
        return klik("check", tmp_path)

    return run


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("import typing\n" + BUILD, "line 5: ImportError: no module named 'typing'"),
        ("from numpy import array\n" + BUILD, "line 5: ImportError: no module named 'numpy'"),
        ("def build(send, amount):\n    import itertools\n", "line 6: ImportError: no module named"),
        ("def build(send):\n    return send\n", "TypeError: build() takes 1 positional"),
        ("CONTEXT = True\n" + BUILD, "TypeError: build() takes 2 positional"),
        ("def build(send, amount):\n    pass\n", "build must return a function"),
        ("def build(send, amount):\n    return 1 // amount\n", "line 6: ZeroDivisionError"),
        ("HANDLES = lambda: NOTES\n" + BUILD, "TypeError"),
    ],
)
def test_a_pipe_that_the_board_would_bypass_is_a_mistake(check, make_sim, tmp_path, source, fault):
    result = check(source)
    assert (result.code, result.err.count("MINE is bypassed")) == (1, 1)
    assert fault in result.err
    assert fault in make_sim(tmp_path).take_console()


@pytest.mark.parametrize(
    "source",
    [
        "import math, random, gc, synthio, usb.core\nfrom micropython import const\n" + BUILD,
        "from ulab.numpy import arange\nimport ulab.numpy\nassert ulab.numpy.sum(arange(3)) == 3\n" + BUILD,
        "try:\n    from typing import Any\nexcept ImportError:\n    pass\nx: Any = 1\n" + BUILD,
        "def build(send: Send, amount: int) -> Send:\n    return send\n",
        "def transform(message, amount):\n    return message\n",
        "CONTEXT = True\ndef build(send, context, amount):\n    return context.leave()\n",
        "import analogio\ndef build(send, amount):\n    return analogio.AnalogIn(0).value > 9 and send\n",
    ],
)
def test_what_works_on_a_board_is_no_mistake(check, source):
    assert check(source).err == ""


@pytest.mark.parametrize(
    ("name", "file"),
    [("a", "lib/a.mpy"), ("b.c", "lib/b/c.mpy"), ("d", "d.py"), ("e.f", "lib/e/f.py")],
)
def test_a_library_may_be_compiled_and_may_use_hardware(check, tmp_path, name, file):
    assert check(f"import {name}\n{BUILD}", {file: "import board, ulab.numpy"}).err == ""
    assert not list(tmp_path.rglob("__pycache__"))
