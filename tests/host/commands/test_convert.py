import random
import shutil
import tomllib
from pathlib import Path

import pytest

from circuitklik.midi.syx import read_syx
from circuitklik.settings import dumps
from helpers.command_line import klik
from klik.settings import schema

DUMPS = sorted((Path(__file__).parents[2] / "recordings/dumps").glob("*.syx"))
FACTORY, VARIED = DUMPS[0], DUMPS[-1]
ASK_FOR_DUMP = "F0 77 77 78 05 7F 00 00 00 F7"
EVERY_KIND_CARRIED = """
usb = { product = 'a "b" \\c', vid = 0x1234, pid = 0x5678, cables = 8 }
bus = { id = 6 }
cable8 = { to = ["jack6", "virtual2"], slot = 2 }
jack5 = { in = "GP11", out = "GP10", to = [] }
jack6 = { in = "GP13", out = "GP12", to = ["cable7"], slot = 1 }
virtual2 = { to = ["jack5"], slot = 8 }
thru = { idle_seconds = 0 }
thru6 = { enabled = true, to = ["jack1"], slot = 3, filter = ["voice"] }
channel2 = { to = [3, 4] }
clock4 = { run = true, bpm = 99.9, start_stop = true, mtc = true, fps = "25" }
slot8 = { pipes = ["bypass ECHO 10 3 60", "LOOPBCK jack voice 6", "NOTECHG raw 00 01 02 03"] }
"""


def sysex(*commands):
    return b"".join(bytes.fromhex(f"F0 77 77 78 {command} F7") for command in commands)


def edited(*pairs):
    data = FACTORY.read_bytes()
    for old, new in pairs:
        assert sysex(old) in data
        data = data.replace(sysex(old), sysex(new))
    return data


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def to_settings(data):
    """The settings that a dump converts to, less the routes that are the factory's, and what was said."""
    Path("in.syx").write_bytes(data)
    result = klik("convert", "in.syx", "out.toml")
    assert (result.code, result.err) == (0, "")
    assert klik("check", "out.toml").code == 0
    tables = tomllib.loads(Path("out.toml").read_text())
    straight = {
        f"{one}{number}": [f"{other}{number}"]
        for one, other in (("jack", "cable"), ("cable", "jack"))
        for number in range(1, 17)
    }
    return {name: keys for name, keys in tables.items() if keys != {"to": straight.get(name)}}, result.out


def through_a_dump(text):
    Path("in.toml").write_text(text)
    assert klik("convert", "in.toml", "between.syx").code == 0
    return to_settings(Path("between.syx").read_bytes())


def state_of(sim):
    sim.play("cable1", ASK_FOR_DUMP)
    sim.settle()
    return [message for message in sim.messages()["cable1"] if message.startswith("F0 77")]


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
def test_a_recorded_dump_converts_to_a_file_that_sets_what_the_dump_sets(dump, make_sim):
    to_settings(dump.read_bytes())
    by_dump, by_file = make_sim(), make_sim(settings=Path("out.toml").read_text())
    by_dump.send("cable1", dump.read_bytes())
    assert "settings.toml line" not in by_file.console()
    assert state_of(by_file) == state_of(by_dump)
    assert klik("convert", "out.toml", "back.syx").code == 0
    assert [message.hex(" ").upper() for message in read_syx(Path("back.syx"))] == state_of(by_dump)


def test_the_originals_factory_dump_differs_only_in_its_usb_identity():
    assert to_settings(FACTORY.read_bytes())[0] == {
        "usb": {"product": "MidiKlik 4x", "vid": 0x2912, "pid": 0x1970}
    }


def test_a_bus_mode_dump_routes_across_a_stack(make_sim):
    data = edited(
        ("10 00 00", "10 00 01"),
        ("0F 01 01 05 01", "0F 01 01 05 01 00"),
        ("0F 01 01 04 00", "0F 01 01 04 00 0F"),
    )
    settings, _ = to_settings(data + sysex("0F 01 00 0F 01 06"))
    assert (settings["bus"], settings["jack16"]) == ({"enabled": True}, {"to": []})
    stack = make_sim(settings=Path("out.toml").read_text(), boards=2)
    assert stack.send(jack6="C0 01", jack5="C0 02", cable16="C0 03") == {
        "jack1": "C0 01",
        "cable16": "C0 02",
        "jack7": "C0 03",
    }


def test_what_names_ports_that_are_gone_is_left_out_and_said():
    settings, said = to_settings(
        edited(
            ("0F 01 00 00 01 00", "0F 01 00 00 01 01 08"),
            ("0F 01 01 05 01", "0F 01 01 05 01 00"),
            ("11 01 01 01 00 7F 00 00 00 00", "11 01 01 01 00 06 01 01 09 00"),
        )
    )
    assert settings.keys() == {"usb", "cable1"}
    assert settings["cable1"] == {"to": ["jack2"]}
    assert "no such ports: LOOPBCK in slot1, cable1 to jack9, jack6.to." in said


def test_every_setting_that_a_dump_carries_comes_back():
    given = tomllib.loads(EVERY_KIND_CARRIED)
    used = {schema.pattern_of(f"{table}.{key}")[0] for table in given for key in given[table]}
    assert used >= set(dumps.PATTERNS) - {"bus.enabled"}
    settings, said = through_a_dump(EVERY_KIND_CARRIED)
    assert settings == given
    assert "6 jacks. Which they are is a guess" in said


@pytest.mark.parametrize(
    "text",
    [
        'bus = { enabled = true }\njack16 = { to = ["jack9"] }',
        "bus = { enabled = true, id = 5 }",
        'host = { enabled = true }\njack12 = { to = ["jack9"] }',
        'bus = { enabled = true, in = ["GP17"] }\njack8 = { to = ["jack1"] }',
        "usb = { cables = 1 }",
        'jack4 = { in = "", out = "" }',
    ],
)
def test_our_dump_keeps_the_number_of_ports(text):
    assert through_a_dump(text)[0] == tomllib.loads(text)


def test_what_a_dump_cannot_carry_is_said():
    Path("in.toml").write_text('[usb]\nfold = "first"\n[jack1]\nled = "GP2"\nto = []')
    assert "Sysex cannot carry usb.fold, jack1.led:" in klik("convert", "in.toml", "out.syx").out


def test_hex_text_goes_both_ways():
    assert klik("convert", VARIED, "hex.txt").code == 0
    assert Path("hex.txt").read_text().startswith("F0 77 77 78 60 00 F7\n")
    assert to_settings(Path("hex.txt").read_bytes())[0] == to_settings(VARIED.read_bytes())[0]


def test_of_two_dumps_the_last_counts():
    assert to_settings(VARIED.read_bytes() * 2)[0] == to_settings(VARIED.read_bytes())[0]


def test_single_commands_of_any_dialect_change_the_factory_settings():
    older = sysex("0B 48 69") + bytes.fromhex("F0 77 77 77 0D 01 02 F7")
    settings, said = to_settings(older + sysex("0E 02 01", "06 03 00", "06 06"))
    assert settings == {"usb": {"product": "Hi"}, "thru": {"idle_seconds": 15}, "channel1": {"to": [2]}}
    assert "set nothing are left out: 1." in said
    assert "is no full dump" in said


def test_a_pipe_of_the_users_needs_its_file():
    Path("in.syx").write_bytes(sysex("11 01 00 01 40 01 05 00 00"))
    assert "No pipe here has the ID 40" in klik("convert", "in.syx", "out.toml").failure
    Path("pipes").mkdir()
    shipped = Path(__file__).parents[3] / "pipes/notechg.py"
    Path("pipes/mine.py").write_text(shipped.read_text().replace("ID = 0x01", "ID = 0x40"))
    assert to_settings(Path("in.syx").read_bytes())[0] == {"slot1": {"pipes": ["MINE down 5"]}}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "holds no sysex"),
        (FACTORY.read_bytes()[:1000], "cut short"),
        (FACTORY.read_bytes()[: -len(sysex("10 01 04"))], "cut short after 299 messages"),
        (sysex("60 00", "10 00 01", "10 01 04"), "cut short after 3 messages"),
        (b"\xf0\x43\x00\x09\xf7\xf0\xf7", "holds no settings"),
        (edited(("10 01 04", "10 01 09")), "message 300 (F0 77 77 78 10 01 09): a device would refuse it"),
        (sysex("11 01 00 01 05 7F 00 00 00"), "CLKDIVD's ratio cannot be raw 7F"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_dump_writes_nothing(data, cause):
    Path("in.syx").write_bytes(data)
    assert cause in klik("convert", "in.syx", "out.toml").failure
    assert not Path("out.toml").exists()


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_dump_is_refused_or_gives_a_file_with_no_mistakes(seed):
    dice = random.Random(seed)
    assert klik("convert", VARIED, "ours.syx").code == 0
    data = bytearray((Path("ours.syx") if seed % 2 else VARIED).read_bytes())
    for at in dice.sample([at for at, byte in enumerate(data) if byte < 0x10], 2):
        data[at] = dice.randrange(8)
    Path("in.syx").write_bytes(data)
    result = klik("convert", "in.syx", "out.toml")
    assert result.failure if result.code else klik("check", "out.toml").code == 0


def test_a_file_with_a_mistake_writes_nothing():
    Path("in.toml").write_text("[jack1]\nslot = 9")
    assert "in.toml line 2: jack1.slot" in klik("convert", "in.toml", "out.syx").failure
    assert not Path("out.syx").exists()


def test_wrong_names():
    shutil.copy(FACTORY, "in.syx")
    assert "end its name in .toml" in klik("convert", "in.syx", "out.mid").failure
    assert "of one kind" in klik("convert", "in.syx", "./in.syx").failure
    assert "Cannot read" in klik("convert", "none.syx", "out.toml").failure
    assert "Cannot write" in klik("convert", "in.syx", "none/out.toml").failure


def test_a_file_that_is_replaced_is_kept():
    Path("out.toml").write_text("# mine")
    assert "kept as out.toml.bak" in to_settings(FACTORY.read_bytes())[1]
    assert Path("out.toml.bak").read_text() == "# mine"
