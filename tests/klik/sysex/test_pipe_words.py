"""Pipes whose values four bytes cannot hold, in commands, dumps and the flash."""

import pytest

from helpers.command_line import klik
from helpers.patching import JACK, add_pipe, attach, command, complaints, on_jack2, plugin

PAIRS = "Duration('delay'), File('file', '.scl'), MapOf('pairs', Note(''), Note('')),"
FILES = {
    "pipes/mine.py": plugin(
        "send(status, dict(values[2]).get(first, first), second)", parameters=PAIRS
    ).replace("import *", "import NOTES, Duration, File, MapOf, Note")
}
LONG = "MINE 1/8t é.scl " + " ".join(f"{note}={127 - note}" for note in range(128))
SLOT = ("bypass MINE 5 ms a.scl C4=C5", "NOTECHG up 1", LONG, "bypass CLKDIVD 2")
DUMP_ALL, ACKS = command(5, 0x7F, 0, 0, 0), command(6, 2)
DONE, REFUSED, WRONG_LENGTH = (command(6, 3, code).strip() for code in range(3))


def in_words(text, parts=0, index=0):
    return command(0x60, 0x11, 1, index, 0x40, 0, parts, *text)


def dump_of(sim):
    sim.play("cable1", DUMP_ALL)
    sim.wait(3000)
    return sim.messages()["cable1"]


@pytest.fixture
def dump(make_sim):
    sim = make_sim(settings=on_jack2(*SLOT), files=FILES)
    assert complaints(sim) == []
    return dump_of(sim)


@pytest.mark.parametrize("board", ["pico", "pico2"])
def test_a_dump_restores_them_and_the_flash_keeps_them(make_sim, dump, board):
    assert max(len(message.split()) for message in dump) < 64
    sim = make_sim(files=FILES, board=board)
    sim.send("cable1", " ".join(dump))
    sim.wait(3000)
    sim.power_cycle()
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 42 40"}
    assert dump_of(sim) == dump


def test_a_device_that_ignores_them_still_takes_the_other_pipes(make_sim, dump):
    sim = make_sim()
    sim.send("cable1", " ".join(message for message in dump if message.split()[4] != "60"))
    assert sim.device.settings.get("slot1.pipes") == (
        ("NOTECHG", b"\0\1\0\0", False),
        ("CLKDIVD", b"\2\0\0\0", True),
    )


def test_convert_keeps_them_both_ways(tmp_path, dump):
    (tmp_path / "pipes").mkdir()
    (tmp_path / "pipes/mine.py").write_text(FILES["pipes/mine.py"])
    (tmp_path / "a.syx").write_bytes(bytes.fromhex(" ".join(dump)))
    assert klik("convert", tmp_path / "a.syx", tmp_path / "b.toml").code == 0
    assert "MINE 1/8t é.scl C-1=G9 C#-1=F#9" in (tmp_path / "b.toml").read_text("utf-8")
    assert klik("convert", tmp_path / "b.toml", tmp_path / "c.syx").code == 0
    assert (tmp_path / "c.syx").read_bytes() == (tmp_path / "a.syx").read_bytes()


def test_convert_passes_on_a_pipe_whose_file_is_not_at_hand(tmp_path, dump):
    (tmp_path / "a.syx").write_bytes(bytes.fromhex(" ".join(dump)))
    assert klik("convert", tmp_path / "a.syx", tmp_path / "b.syx").code == 0
    assert (tmp_path / "b.syx").read_bytes() == (tmp_path / "a.syx").read_bytes()


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (in_words(b"5 ms a.scl 60=61"), DONE),
        (command(0x60, 0x10, 0, *b"5 ms a.scl 6") + in_words(b"0=61", 1), DONE),
        (command(0x60, 0x10, 0, *b"left over") + in_words(b"5 ms a.scl 60=61"), DONE),
        (command(0x60, 0x10, 0, *b"5 ms a.scl 6") + in_words(b"0=61", 2), REFUSED),
        (command(0x60, 0x10, 1, *b"5"), REFUSED),
        (in_words(b"5 ms a.scl 60=61", index=1), REFUSED),
        (in_words(b"5 ms a.scl 60"), REFUSED),
        (in_words(b"5 ms \x7f\x01.scl 60=61"), REFUSED),
        (in_words(b"5 ms a.scl 60=61\x7f"), REFUSED),
        (in_words(b"5 ms a.scl 60=61" + b" " * 60), WRONG_LENGTH),
        (command(0x60, 0x11, 1), WRONG_LENGTH),
        (add_pipe(1, 0x40, 5), REFUSED),
    ],
)
def test_a_command_is_taken_whole_or_not_at_all(make_sim, sent, answer):
    sim = make_sim(files=FILES)
    sim.send("cable1", attach(JACK, 2, 1) + ACKS)
    assert sim.send("cable1", sent)["cable1"].endswith(answer)
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3D 40" if answer == DONE else "90 3C 40"}


def test_the_menu_asks_for_them_and_exports_them(make_sim):
    sim = make_sim(files=FILES)
    said = sim.console("\rp\r1\radd mine\r250\r250 ms\ra.scl\rC4=C5 1=2\redit 1\r1/8\r\r\r\rt\r")
    assert 'Not taken: MINE\'s delay cannot be "250"' in said
    assert 'pipes = ["MINE 1/8 a.scl C4=C5 C#-1=D-1"]' in said
