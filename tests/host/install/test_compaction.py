import re
import sys
from textwrap import dedent

import pytest

from circuitklik.install.compaction import compacted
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
    assert (tmp_path / "lib/klik/main.mpy").is_file()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in compiler is a shell script")
def test_a_wrong_compiler_changes_nothing(tmp_path):
    drive = tmp_path / "drive"
    drive.mkdir()
    assert "MicroPython's" in klik("install", drive, "--mpy-cross", compiler(tmp_path, r"M\006")).failure
    assert "Cannot run" in klik("install", drive, "--mpy-cross", tmp_path / "absent").failure
    assert not list(drive.iterdir())
