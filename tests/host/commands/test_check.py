import codecs
import re
import shutil

import pytest

from circuitklik.board import circuitpy
from circuitklik.board.shipped import root
from helpers.command_line import klik

OWN_PIPE = '''"""Mine, with [bold]brackets[/bold]."""
import supervisor
from ulab import numpy
from klik.pipe import NOTES, Number
ID = 0x40
HANDLES = NOTES
PARAMETERS = (Number("amount", 1, 9),)
def build(send, amount):
    return send
'''
BUSY = """
[jack1]
to = ["jack2", "virtual1"]
slot = 1
[cable4]
to = []
[thru2]
enabled = true
[slot1]
pipes = ["notechg raw 00 0C 00 00", "bypass vlcurv3 hard"]
[clock1]
run = true
bpm = 97.5
[channel3]
to = [4, 5]
"""
BUSY_SHOWN = """\
Input          Slot   Goes to
jack1          slot1  jack2, virtual1
jack2                 cable2
jack3                 cable3
jack4                 cable4
cable1                jack1
cable2                jack2
cable3                jack3
cable4                nowhere
virtual1              nowhere
jack2 in thru         jack3

slot1     NOTECHG up 12
          bypass VLCURV3 hard
clock1    97.5 bpm into virtual1
channel3  becomes 4, 5 on cable1 and jack1
No route leads on from virtual1: write a line like to = ["jack1"] under [virtual1].

my.toml has no mistakes.
"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [f"{tmp_path}/media/*"])

    def run(text, **pipes):
        (tmp_path / "my.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        for name, source in pipes.items():
            (tmp_path / "pipes").mkdir(exist_ok=True)
            (tmp_path / f"pipes/{name}.py").write_text(source)
        return klik("check", "my.toml")

    return run


def test_the_shipped_file_has_no_mistakes():
    assert klik("check", root() / "settings.toml").code == 0


@pytest.mark.parametrize("saved", [BUSY, codecs.BOM_UTF8 + BUSY.encode(), BUSY.encode("utf-16")], ids=len)
def test_shows_the_routing(check, saved):
    assert check(saved) == (0, BUSY_SHOWN, "")


def test_a_mistake_has_its_line_and_fix_and_the_rest_applies(check):
    result = check('[jack1]\nto = ["jakc2"]\n[jack2]\nto = ["jack4"]\n')
    assert result.code == 1
    assert result.err == 'my.toml line 2: jack1.to: "jakc2" is not known: did you mean "jack2"?\n'
    assert "jack1         cable1\njack2         jack4\n" in result.out


@pytest.mark.parametrize(
    ("text", "mistake"),
    [
        ('[jack5]\nin = "GP40"', "line 2: jack5.in: a Pico has no pin GP40"),
        ('[jack1]\nled = "GP9"', "line 2: jack1.led: GP9 is already used by jack4.in"),
        ('[jack6]\nin = "GP26"\n[jack5]\nin = "A0"', "line 4: jack5.in: A0 is already used by jack6.in"),
        ('[jack1]\nled = "GP25"', "line 2: jack1.led: GP25 is already used by device.led"),
        ('[bus]\nenabled = true\n[jack5]\nin = "GP18"', "line 4: jack5.in: GP18 is already used by bus.in"),
        ('[host]\nenabled = true\ndp = "GP0"', "line 3: host.dp: GP0 is already used by jack1.out"),
        (
            "[jack5]\nin = 11\nout = 10\n[jack6]\nin = 13\nout = 12\n[jack7]\nin = 15",
            "line 8: jack7.in: a Pico carries at most six",
        ),
    ],
)
def test_pin_mistakes(check, text, mistake):
    result = check(text)
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert mistake in result.err


@pytest.mark.parametrize(
    "text",
    [
        '[jack1]\nin = "GP5"\n[jack2]\nin = "GP1"',
        '[jack5]\nin = "GP17"\nout = "GP26"',
        '[bus]\nenabled = true\nid = 5\n[jack5]\nin = "GP18"',
    ],
)
def test_pins_that_are_free(check, text):
    assert check(text).code == 0


def test_another_board_has_other_pins(check, tmp_path):
    (tmp_path / "boot_out.txt").write_text("Board ID:feather_m4_express\r\n")
    assert check('[jack1]\nin = "RX"\nout = "TX"').code == 0
    assert "RX is already used" in check('[jack1]\nin = "RX"\nout = "RX"').err


def test_own_pipes_beside_the_file_join_the_shipped_ones(check):
    text = '[slot1]\npipes = ["MINE 3", "NOTECHG up 1"]'
    assert '"MINE" is not known' in check(text).err
    assert check(text, mine=OWN_PIPE).code == 0
    assert "use 1 to 9" in check(text.replace("3", "30")).err


def test_a_pipe_may_import_from_the_drives_lib(check, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/my_library.py").touch()
    assert check("", mine=OWN_PIPE + "import my_library\n").code == 0
    assert not list(tmp_path.rglob("__pycache__"))


def test_a_whole_pipes_folder_stands_alone(check, tmp_path):
    shutil.copytree(root() / "pipes", tmp_path / "pipes", ignore=shutil.ignore_patterns("echo.py"))
    assert '"ECHO" is not known' in check('[slot1]\npipes = ["ECHO 10"]').err


def test_a_broken_pipe_is_named_with_its_line(check):
    result = check("", mine=OWN_PIPE + "1 / 0\n")
    assert result.code == 1
    assert "pipes/mine.py line 10: ZeroDivisionError" in result.err


def test_the_users_text_is_no_markup(check):
    result = check('[slot1]\npipes = ["[/b] \\u001b[2J"]')
    assert '"[/B]" is not known' in result.err
    assert "[/B]" in result.out
    assert "\x1b" not in result.out + result.err


def test_files_that_cannot_be_checked(check):
    assert "Cannot read none.toml" in klik("check", "none.toml").failure
    assert "over the 32 KB" in check("#" * 40_000).failure
    assert "klik convert" in check(b"\xf0\x77\x77\x78\x0e\x02\x02\xf7").failure


def test_with_no_file_it_looks_here_and_then_on_the_board(check, tmp_path):
    assert "name the file" in klik("check").failure
    drive = tmp_path / "media/CIRCUITPY"
    drive.mkdir(parents=True)
    (drive / "boot_out.txt").write_text("Adafruit CircuitPython 10.2.1")
    (drive / "settings.toml").touch()
    assert klik("check").out.endswith(f"\n{drive}/settings.toml has no mistakes.\n")
    assert klik("check", drive) == klik("check")
    (tmp_path / "settings.toml").touch()
    assert klik("check").out.endswith("\nsettings.toml has no mistakes.\n")


def test_klik_pipes_lists_own_pipes_too(check, tmp_path):
    check("", mine=OWN_PIPE)
    assert klik("pipes", "mine", "--drive", tmp_path).out.splitlines() == [
        "MINE     Mine, with [bold]brackets[/bold].",
        "ID 40    MINE <amount>",
        "           amount: 1 to 9",
        "",
    ]
    assert "MINE" not in klik("pipes").out
    (tmp_path / "settings.toml").touch()
    assert "MINE" in klik("pipes").out


def test_the_manuals_example(check, tmp_path):
    manual = (root() / "docs/desktop.md").read_text("utf-8")
    text, shown = re.search(r"```toml\n(.*?)```.*?split.toml\n(.*?)```", manual, re.DOTALL).groups()
    result = check(text)
    assert result.out + result.err.replace("my.toml", "split.toml") == shown


def test_a_slot_that_nothing_uses_is_pointed_out(check):
    slots = '[slot2]\npipes = ["NOTECHG up 1"]\n[slot1]\npipes = ["SLOTCHN 2"]\n'
    result = check(slots)
    assert (result.code, re.findall(r"No input passes (\w+)", result.out)) == (0, ["slot1"])
    for user in ("cable3", "virtual8", "thru4"):
        assert "No input" not in check(f"{slots}[{user}]\nslot = 1").out


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('[usb]\nfold = ["1-4", "10"]', "      with no bridge, cable2 takes channel 10"),
        ('[usb]\nfold = "first"', "fold  with no bridge, the computer reaches only cable1"),
        ("[clock2]\nrun = true", "virtual2        nowhere"),
        ('[thru1]\nenabled = true\nto = ["virtual7"]', "virtual7             nowhere"),
        (
            "[bus]\nenabled = true\nid = 6",
            "This is device 6 of a bus: the master's settings route its jacks.",
        ),
    ],
)
def test_shows_what_else_decides_where_messages_go(check, text, line):
    assert line in check(text).out.splitlines()


def shown(tmp_path, text):
    (tmp_path / "settings.toml").write_text(text)
    result = klik("check", str(tmp_path))
    return result.code, " ".join(" ".join(result[1:]).split())


@pytest.mark.parametrize(
    ("tables", "cure"),
    [
        ("[jack2]\nslot = 1", "send this input to virtual1"),
        ("[virtual2]\nslot = 1", "write run = true under [clock2]"),
        ("[scene2.jack2]\nslot = 1", "send this input to virtual1"),
        ("[virtual2]\nslot = 1\n[clock2]\nrun = true", ""),
    ],
)
def test_it_points_out_an_arpeggiator_with_no_clock(tmp_path, tables, cure):
    code, said = shown(tmp_path, f'[slot1]\npipes = ["ARP up", "ECHO 5", "CLKDIVD 2"]\n{tables}')
    assert (code, said.count("with no clock"), cure in said) == (0, bool(cure), True)


def test_it_shows_scenes_and_controls_and_checks_their_pins(tmp_path):
    text = (root() / "recipes" / "live-set.toml").read_text()
    code, said = shown(tmp_path, text)
    assert code == 0 and "No input passes" not in said
    assert 'scene3 Encore: organ, a tone up jack1.slot = 1 jack1.to = ["jack2"]' in said
    assert "control1 jack1 channel 1 cc 20 sets slot1 pipe 1 semitones" in said
    code, said = shown(tmp_path, text.replace('"GP15"', '"GP4"'))
    assert (code, "scenes.next: GP4 is already used by jack2.out" in said) == (1, True)


def test_a_folder_with_no_settings_is_named(tmp_path):
    assert "holds no settings.toml" in klik("check", tmp_path).err


def test_a_pipe_that_cannot_be_built_is_shown_as_it_was_written(tmp_path):
    (tmp_path / "pipes").mkdir()
    source = OWN_PIPE.replace("import supervisor\nfrom ulab import numpy\n", "")
    (tmp_path / "pipes" / "mine.py").write_text(source.replace("return send", "pass"))
    (tmp_path / "settings.toml").write_text('[jack1]\nslot = 1\n[slot1]\npipes = ["MINE 7"]')
    result = klik("check", tmp_path)
    assert "slot1  MINE 7" in result.out
    assert "build must return a function" in result.err
