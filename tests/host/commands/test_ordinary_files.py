"""Files as other programs save them, in each command that reads files."""

import codecs
import shutil
from pathlib import Path

import pytest

from circuitklik import terminal
from circuitklik.board import circuitpy
from helpers.command_line import klik

INPUTS = Path(__file__).parents[2] / "inputs"
SETTINGS = '[jack1]\nto = ["jack2"]\n'


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [])


def inputs(kind):
    return pytest.mark.parametrize("path", sorted(INPUTS.glob(f"{kind}-*")), ids=lambda path: path.name)


@inputs("dump")
def test_a_dump_converts_as_the_clean_one_does(path):
    assert klik("convert", path, "out.toml").code == 0
    klik("convert", INPUTS / "dump-clean.syx", "clean.toml")
    assert Path("out.toml").read_text() == Path("clean.toml").read_text()
    assert "NOTECHG up 12" in Path("out.toml").read_text()


@inputs("dump")
def test_a_dump_plays_as_the_clean_one_does(path):
    assert klik("sim", path, "--to", "jack2", "--record", "out.syx").code == 0
    assert Path("out.syx").read_bytes() == (INPUTS / "dump-clean.syx").read_bytes()


@inputs("dump")
def test_check_sends_a_dump_to_convert(path):
    assert "is sysex: turn it into settings with `klik convert`" in klik("check", path).failure


@inputs("song")
def test_a_song_plays_as_the_clean_one_does(path):
    played = klik("sim", path).out
    assert played == klik("sim", INPUTS / "song-clean.mid").out
    assert "cable1: 2 messages" in played
    assert "is a MIDI file" in klik("check", path).failure


@pytest.mark.parametrize("command", ["convert big.syx out.toml", "restore big.syx", "sim big.syx"])
def test_a_huge_file_is_refused_before_it_is_parsed(command):
    Path("big.syx").write_bytes(b"\xf0\x01\xf7" * 5_000_000)
    assert "big.syx is over 4 MB" in klik(*command.split()).failure


@pytest.mark.parametrize("command", ["convert big.syx out.toml", "restore big.syx"])
def test_more_messages_than_any_dump_are_not_replayed(command):
    Path("big.syx").write_bytes((INPUTS / "dump-clean.syx").read_bytes() * 10_000)
    assert "holds 30,000 messages" in klik(*command.split()).failure


def test_a_long_simulation_says_how_far_it_is(monkeypatch):
    monkeypatch.setattr(terminal, "_LOG_EVERY_S", 0)
    said = klik("sim", INPUTS / "song-clean.mid").err
    assert all(f"Playing: {share}%" in said for share in (0, 49, 100))


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"{\\rtf1\\ansi\n" + SETTINGS.encode() * 5000 + b"}", "rich text (RTF)"),
        (b"PK\3\4\x14\0", "a word processor's document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a word processor's document"),
        (b"%PDF-1.7\n", "a PDF"),
        (codecs.BOM_UTF8 + b"\n\n<!DOCTYPE html>\n<html>", "a web page"),
        ("<html>\n<body>".encode("utf-16"), "a web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("command", ["check", "convert settings.toml out.syx", "restore settings.toml"])
def test_a_document_gets_one_message(command, data, kind):
    Path("settings.toml").write_bytes(data)
    failure = klik(*command.split()).failure
    assert f"settings.toml is {kind}" in failure
    assert "as plain text" in failure


def test_settings_that_mention_sysex_are_settings():
    Path("settings.toml").write_text(f'{SETTINGS}[usb]\nproduct = "F0 01 F7"\n')
    assert klik("check").code == 0


@pytest.mark.parametrize(
    "name", ["settings.toml.txt", "Settings.TXT", "settings.toml.toml", "settings (1).toml", "setting.toml"]
)
@pytest.mark.parametrize("arguments", [(), (".",), ("settings.toml",)])
def test_a_misnamed_file_is_found(name, arguments):
    Path(name).write_text(SETTINGS)
    assert f"There is {name}: rename it to settings.toml." in klik("check", *arguments).failure


def test_a_misnamed_document_needs_more_than_a_new_name():
    Path("settings.toml.rtf").write_text("{\\rtf1 }")
    assert "save it as plain text, named settings.toml" in klik("check").failure


def test_any_name_with_txt_added_is_found():
    Path("split.toml.txt").write_text(SETTINGS)
    assert "There is split.toml.txt: rename it to split.toml." in klik("check", "split.toml").failure


def test_a_misnamed_file_is_pointed_out_wherever_it_would_be_missed():
    Path("settings.toml.txt").write_text(SETTINGS)
    assert "rename it to settings.toml" in klik("check", "settings.toml.txt").err
    assert "rename it to settings.toml" in klik("sim", INPUTS / "song-clean.mid", "--drive", ".").err
    shutil.copy("settings.toml.txt", "settings.toml")
    result = klik("check")
    assert (result.code, "If your settings are in settings.toml.txt" in result.err) == (0, True)


def test_backups_beside_the_file_are_not_pointed_out():
    for name in "settings.toml", "settings.toml.bak", "settings copy.toml":
        Path(name).write_text(SETTINGS)
    assert klik("check").err == ""
