"""The wheel, installed away from the checkout, where python-rtmidi cannot load."""

import json
import os
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

from circuitklik.board.shipped import root, shipped_files
from helpers.browser import Editor, chromium, needs_browser, running_editor
from klik import VERSION

pytestmark = pytest.mark.xdist_group("wheel")  # so that one worker builds it

BROKEN = "raise ImportError('libasound.so.2: cannot open shared object file')"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return Path(
        next(
            WheelBuilder(str(root())).build(directory=tmp_path_factory.mktemp("dist"), versions=["standard"])
        )
    )


@pytest.fixture(scope="module")
def klik(wheel, tmp_path_factory):
    """It borrows the libraries that are here, but not their link to the checkout, so it needs no network."""
    home = tmp_path_factory.mktemp("venv")
    venv.create(home)
    (packages,) = home.glob("lib/*/site-packages")
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-compile", wheel]
    subprocess.run([sys.executable, "-m", "pip", "--python", home / "bin/python", *install], check=True)
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    (packages / "rtmidi.py").write_text(BROKEN)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*arguments, cwd, text=""):
        command = [home / "bin/klik", *arguments]
        return subprocess.run(command, cwd=cwd, input=text, env=environment, capture_output=True, text=True)

    run.path = home / "bin/klik"
    return run


def test_the_wheel_holds_the_firmware_and_nothing_compiled(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name.replace("circuitklik/shipped/", "") for name in archive.namelist()}
    ours = {name.removeprefix("lib/") for name in shipped_files() if "adafruit" not in name}
    assert ours <= names
    assert not [name for name in names if "__pycache__" in name or name.startswith("tests")]


def test_the_source_archive_can_make_the_same_wheel():
    included = {
        Path(file.relative_path).as_posix() for file in SdistBuilder(str(root())).recurse_included_files()
    }
    assert {name for name in shipped_files() if "adafruit" not in name} <= included


def test_install_and_then_work_in_the_folder_that_holds_code_py_and_pipes(klik, tmp_path):
    assert klik("install", ".", cwd=tmp_path).returncode == 0
    assert all((tmp_path / name).is_file() for name in shipped_files())
    assert klik("check", cwd=tmp_path).stdout.endswith("settings.toml has no mistakes.\n")
    assert "VLCURV3 <curve>" in klik("pipes", cwd=tmp_path).stdout
    answer = klik("sim", "--stdio", cwd=tmp_path, text='{"to": "jack2", "send": "90 3C 40"}\n').stdout
    assert json.loads(answer)["out"] == {"cable2": "90 3C 40"}
    assert not list(tmp_path.rglob("__pycache__"))


@needs_browser
def test_the_editor_opens_a_recipe_plays_it_and_saves_it(klik, tmp_path):
    with running_editor(tmp_path, klik.path, cwd=tmp_path) as process, chromium() as browser:
        editor = Editor(browser, process.address)
        editor.click("Open…")
        editor.dialog.get_by_text("Keyboard split").click()
        editor.expect_flow("through slot1")
        editor.play("C5")
        editor.expect_heard("jack1", "ch 2 note off C4")
        editor.save()
    assert (tmp_path / "settings.toml").read_text() == (root() / "recipes/keyboard-split.toml").read_text()


def test_the_version(klik, tmp_path):
    assert klik("--version", cwd=tmp_path).stdout == VERSION + "\n"


def test_what_needs_midi_ports_says_why_it_cannot_run(klik, tmp_path):
    result = klik("monitor", cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "python-rtmidi cannot load (libasound.so.2" in result.stderr
