import ast
import re
import sys
from textwrap import dedent

import pytest

from circuitklik.board.shipped import read_shipped
from circuitklik.install.compaction import compacted
from circuitklik.install.firmware import drive_files
from helpers.command_line import klik
from helpers.recorded import cases, play_case

SCENARIOS = {name: case for name, case in cases().items() if re.match("scenarios.(menu|saved|notes)", name)}


def shortened(source, **others):
    files = {f"lib/klik/{name}.py": dedent(text).encode() for name, text in {"one": source, **others}.items()}
    files["code.py"] = b"from klik.one import result"
    return compacted(files)["lib/klik/one.py"].decode()


def result_of(source):
    scope = {}
    exec(source, scope)
    return scope["result"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    drive = tmp_path_factory.mktemp("CIRCUITPY")
    assert klik("install", drive).code == 0
    return drive


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_shortened_firmware_plays_the_recordings(make_sim, installed, name):
    play_case(make_sim(installed), SCENARIOS[name])


@pytest.mark.parametrize(
    "source",
    [
        "def f(long):\n def g():\n  nonlocal long\n  long += 1\n g()\n return long\nresult = f(1)",
        "a = 5\ndef f(long):\n return a - long\nresult = f(1)",
        "size = 2\ndef f():\n return [size for size in (7,)] + [size]\nresult = f()",
        "def f(first, step=1):\n return first - step\nresult = f(5, step=3)",
        "def f(b, a):\n return b - a\nresult = f(5, 3)",
        "def f():\n try:\n  1 / 0\n except Exception as error:\n  return str(error)\nresult = f()",
        "_n = 1\ndef _f():\n global _n\n _n += 1\n_f()\nresult = _n",
        "class C:\n _size = 3\nresult = getattr(C, '_size')",
        "class C:\n 'Only words.'\n size: int\nresult = hasattr(C, 'size')",
        "def f():\n class C:\n  size = 3\n return C.size\nresult = f()",
        "def f():\n global size\n size = 3\nf()\nresult = size",
        "TYPE_CHECKING = False\nif TYPE_CHECKING:\n import absent\nelse:\n 'Words.'\n result = 1",
        "try:\n from typing import Any\nexcept ImportError:\n pass\nresult: Any = 1",
        "first, second = 1, 2\nfirst, second = second, first\nresult = f'{first} and {second}'",
    ],
)
def test_the_meaning_stays(source):
    assert result_of(shortened(source)) == result_of(source)


def test_constants_are_put_in_place():
    source = """
        from micropython import const
        from klik.other import LOW
        _STEP = const(3)
        result = LOW ** 2, _STEP
    """
    text = shortened(source, other="LOW = const(-2)")
    assert result_of(text) == (4, 3)
    assert "import" not in text


def test_only_the_firmware_is_shortened(installed, tmp_path):
    assert klik("install", tmp_path, "--as-written").code == 0
    names = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.py")]
    changed = {name for name in names if (tmp_path / name).read_bytes() != (installed / name).read_bytes()}
    assert changed == {name for name in names if name.is_relative_to("lib/klik")}


def compiler(folder, header):
    """A stand-in for mpy-cross."""
    path = folder / "mpy-cross"
    path.write_text(f"#!/bin/sh\nprintf '{header}' > \"$4\"\n")
    path.chmod(0o755)
    return path


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in compiler is a shell script")
def test_compiled_files_and_sources_replace_each_other(tmp_path, make_sim):
    drive = tmp_path / "drive"
    drive.mkdir()
    compiling = ("--mpy-cross", compiler(tmp_path, r"C\006"))
    for options, suffix in [((), ".py"), (compiling, ".mpy"), ((), ".py")]:
        assert klik("install", drive, *options).code == 0
        assert {path.suffix for path in (drive / "lib").rglob("*.*")} == {suffix}
        assert make_sim(drive).send("jack1", "F8") == {"cable1": "F8"}
    assert not (drive / "klik-backup").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in compiler is a shell script")
def test_the_compiler_may_be_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(compiler(tmp_path, r"C\006").parent))
    assert klik("install", tmp_path, "--mpy-cross", "mpy-cross").code == 0
    assert (tmp_path / "lib/klik/pipe.mpy").is_file()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in compiler is a shell script")
def test_a_wrong_compiler_changes_nothing(tmp_path):
    drive = tmp_path / "drive"
    drive.mkdir()
    assert "MicroPython's" in klik("install", drive, "--mpy-cross", compiler(tmp_path, r"M\006")).failure
    assert "Cannot run" in klik("install", drive, "--mpy-cross", tmp_path / "absent").failure
    assert not list(drive.iterdir())


def test_constants_are_followed_through_sums_and_modules():
    source = """
        from klik import other
        from klik.between import HIGH
        result = HIGH, other.LOW
    """
    text = shortened(
        source, other="LOW = const(2)\nHIGH = const(LOW << 4)", between="from klik.other import HIGH"
    )
    assert result_of(text) == (32, 2)


def test_constants_are_followed_through_relative_imports():
    assert result_of(shortened("from .other import LOW\nresult = LOW", other="LOW = const(2)")) == 2


def test_a_block_that_imports_typing_goes_as_it_would_on_a_board():
    text = shortened("try:\n import typing\n result = 1\nexcept ImportError:\n result = 2")
    assert result_of(text) == 2
    assert "typing" not in text


def test_a_pipe_can_import_the_constants_that_klik_pipe_passes_on():
    files = {
        "lib/klik/pipe.py": b"from klik.midi import NOTE_ON",
        "lib/klik/midi.py": b"NOTE_ON = const(144)",
    }
    assert compacted(files)["lib/klik/pipe.py"] == b"NOTE_ON = 144\n"


def test_an_import_that_only_annotations_use_is_dropped():
    assert (
        result_of(shortened("from klik.other import Thing\nresult: Thing = 1", other="class Thing: pass"))
        == 1
    )


@pytest.mark.parametrize("board_id", ["raspberry_pi_pico", "raspberry_pi_pico2"])
def test_every_function_and_raise_stays_on_its_line(board_id):
    def is_for_type_checkers(statement):
        return isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"

    def lines(source):
        tree = ast.parse(source)
        tree.body = [each for each in tree.body if not is_for_type_checkers(each)]
        return sorted(node.lineno for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Raise))

    written = read_shipped()
    rewritten = drive_files(board_id, None)
    for name in filter(re.compile(r"lib/klik/.*py").fullmatch, written):
        assert lines(rewritten[name]) == lines(written[name]), name


def test_a_pico_2_keeps_every_name():
    compiled = drive_files("raspberry_pi_pico2", "10.2.1")
    assert b"klik/pipe.py\0" in compiled["lib/klik/pipe.mpy"]
    assert not any(b"_1\0" in data for name, data in compiled.items() if name.startswith("lib/klik/"))
    assert not re.search(rb"\b_\d+\b", b"".join(drive_files("raspberry_pi_pico2", "11.0.0").values()))


@pytest.mark.parametrize("path", ["/lib/klik/pipe.mpy", "/lib/klik/pipe.py"])
def test_a_picos_traceback_is_read_back(installed, tmp_path, path):
    def functions(source):
        return {
            node.lineno: node.name
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.FunctionDef)
        }

    def text(names):
        return "".join(f'  File "{path}", line {line}, in {name}\n' for line, name in sorted(names.items()))

    short, real = (
        functions((installed / "lib/klik/pipe.py").read_bytes()),
        functions(read_shipped()["lib/klik/pipe.py"]),
    )
    real = {line: real[line] for line in short}
    assert short != real
    users = '  File "/pipes/mine.py", line 3, in _1\n'
    (tmp_path / "console.txt").write_text(text(short) + users)
    assert klik("traceback", tmp_path / "console.txt").out == text(real) + users


def test_a_picos_class_and_attribute_are_read_back(installed, tmp_path):
    def names(source):
        router = [node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)][-1]
        return router.name, router.body[-2].name

    path = "lib/klik/engine/router.py"
    text = f"  File \"/{path}\", line 9\nAttributeError: '%s' object has no attribute '%s'\n"
    short, real = names((installed / path).read_bytes()), names(read_shipped()[path])
    assert not set(short) & set(real)
    (tmp_path / "console.txt").write_text(text % short)
    classes, attribute = re.findall(r"'(.+?)'", klik("traceback", tmp_path / "console.txt").out)
    assert (real[0] in classes.split(" or "), attribute) == (True, real[1])


def test_the_cache_is_not_trusted_when_it_is_damaged_or_the_source_has_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for value in b"1", b"2":
        monkeypatch.setattr(
            "circuitklik.install.firmware.read_shipped", {"lib/klik/a.py": b"a = " + value}.copy
        )
        assert (
            drive_files(None, None) == drive_files(None, None) == {"lib/klik/a.py": b"a = " + value + b"\n"}
        )
    (tmp_path / "circuitklik/shortened.json").write_text("[")
    assert drive_files(None, None) == {"lib/klik/a.py": b"a = 2\n"}


def test_a_board_that_refuses_the_compiled_files_says_what_to_do(make_sim):
    sim = make_sim(files={"lib/klik/__init__.py": "raise ValueError('incompatible .mpy file')"})
    assert sim.board.usb.connected
    sim.console()
    sim.wait(6000)
    assert "run `klik install` again" in sim.console()
