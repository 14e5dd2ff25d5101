"""A Pico's modules are joined into bundles, and its faults still name the real file and line."""

import ast
import subprocess

import pytest

from circuitklik.board.shipped import read_shipped
from circuitklik.install import bundling
from circuitklik.install.compaction import compact
from circuitklik.install.compilation import compiled
from circuitklik.install.firmware import drive_files
from helpers.command_line import klik
from helpers.interpreters import MICROPYTHON, needs_micropython
from klik import console
from klik.memory import may_be_unloaded

SOURCES = {
    "main.py": "import sys\nfrom klik.app.main import run\nrun()\nprint(*sorted(sys.modules))",
    "lib/klik/__init__.py": "",
    "lib/klik/app/__init__.py": "",
    "lib/klik/app/main.py": "from klik.part import low\nfrom klik.part.high import add\n"
    "def run():\n add()\n print(low.counted, __import__('klik.part.low').counted)",
    "lib/klik/part/__init__.py": "",
    "lib/klik/part/high.py": "from klik.part.low import counted\n"
    "counted.append(1)\ndef add():\n counted.append(2)",
    "lib/klik/part/low.py": "counted = []",
}


def run_bundled(sources, folder):
    files = compiled(
        compact({name: text.encode() for name, text in sources.items()}, link=True).files, None, True
    )
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(b"M" + data[1:] if name.endswith(".mpy") else data)
    command = [MICROPYTHON, "main.py"]
    return subprocess.run(
        command, cwd=folder, env={"MICROPYPATH": "lib"}, capture_output=True, text=True
    ).stdout


@needs_micropython
def test_a_bundle_runs_its_modules_in_order_and_stands_for_each(tmp_path, monkeypatch):
    monkeypatch.setattr(bundling, "BUNDLES", ("part.high part.low",))
    assert run_bundled(SOURCES, tmp_path) == "[1, 2] [1, 2]\nklik klik.app klik.app.main klik/part/high_etc\n"


@needs_micropython
def test_modules_whose_names_clash_stay_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(bundling, "BUNDLES", ("part.high part.low",))
    sources = SOURCES | {"lib/klik/part/low.py": "counted = []\ndef add():\n counted.clear()"}
    assert run_bundled(sources, tmp_path).endswith("klik.app.main klik/part/high klik/part/low\n")


@pytest.mark.parametrize("names", bundling.BUNDLES, ids=lambda names: names.split()[0])
def test_each_bundle_is_made_and_is_unloaded_as_one(names):
    members = ["klik." + name for name in names.split()]
    assert f"lib/{members[0].replace('.', '/')}_etc.mpy" in drive_files("raspberry_pi_pico", "10.2.1")
    assert len({may_be_unloaded(name) for name in members}) == 1


def test_a_pico_2_gets_none():
    assert not [name for name in drive_files("raspberry_pi_pico2", "10.2.1") if "_etc" in name]


def test_every_raise_in_a_bundle_is_read_back_to_its_file_and_line(tmp_path):
    def raises(source):
        return [node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Raise)]

    written = read_shipped()
    bundles = {name: text for name, text in compact(written, link=True).files.items() if "_etc" in name}
    places = [
        f'  File "/{name[:-2]}mpy", line {line}\n' for name in bundles for line in raises(bundles[name])
    ]
    (tmp_path / "console.txt").write_text("".join(places))
    read_back = [row.split('"')[1:] for row in klik("traceback", tmp_path / "console.txt").out.splitlines()]
    assert len(read_back) == len(places) > 20
    for path, line in read_back:
        assert int(line.removeprefix(", line ")) in raises(written[path[1:]]), path


def test_the_console_names_the_real_place(tmp_path, monkeypatch):
    index = tmp_path / "bundles.txt"
    index.write_text("lib/klik/a_etc.mpy 1 lib/klik/b.py\nlib/klik/a_etc.mpy 3 lib/klik/a.py\n")
    monkeypatch.setattr(console, "open", lambda path: open(index), raising=False)  # noqa: SIM115
    for blank_lines, place in (2, ("lib/klik/b.py", "line 2")), (3, ("lib/klik/a.py", "line 1")):
        with pytest.raises(ZeroDivisionError) as caught:
            exec(compile("\n" * blank_lines + "1 / 0", "/lib/klik/a_etc.mpy", "exec"))
        assert console.locate(caught.value) == place
