"""Compiled firmware imports its modules by their paths."""

import subprocess

from circuitklik.install.compaction import compact
from circuitklik.install.compilation import compiled
from helpers.interpreters import MICROPYTHON, needs_micropython

SOURCES = {
    "main.py": "import sys\nfrom klik.app.main import run\nrun()\nprint(*sorted(sys.modules))",
    "lib/klik/__init__.py": "",
    "lib/klik/app/__init__.py": "",
    "lib/klik/app/main.py": "from klik.deep.down import one\n"
    "def run():\n from klik.deep.down.one import counted\n"
    " print(counted is one.counted is __import__('klik.deep.down.one').counted)",
    "lib/klik/deep/__init__.py": '"""A package."""',
    "lib/klik/deep/down/__init__.py": "",
    "lib/klik/deep/down/one.py": "counted = []",
}


@needs_micropython
def test_a_module_is_loaded_once_however_it_is_named_and_its_packages_are_not(tmp_path):
    sources = {name: text.encode() for name, text in SOURCES.items()}
    files = compiled(compact(sources, link=True).files, None, True)
    assert [name for name in files if "__init__" in name] == ["lib/klik/__init__.mpy"]
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"M" + data[1:] if name.endswith(".mpy") else data)
    run = subprocess.run(
        [MICROPYTHON, "main.py"], cwd=tmp_path, env={"MICROPYPATH": "lib"}, capture_output=True, text=True
    )
    assert run.stdout == "True\nklik klik.app klik.app.main klik/deep/down/one\n"
