"""The editor in real Chromium. Set-ups are built by clicks alone."""

import contextlib
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from circuitklik.midi.messages import Splitter
from circuitklik.sim.modes.player import describe
from helpers.browser import Editor, chromium, needs_browser, running_editor
from klik.midi.words import note_number

pytestmark = [needs_browser, pytest.mark.xdist_group("editor's browser")]

SONG = Path(__file__).parents[2] / "inputs/song-clean.mid"
MARKUP = "<img src=x onerror=alert(1)>`${alert(2)}`</script>{{7*7}}"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_editor(browser, drive, tmp_path):
    """The test fails if the page has an error, asks another host, or anything is written off the drive."""
    (outside := tmp_path / "outside").mkdir()
    folders = dict.fromkeys(("HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(outside))

    @contextlib.contextmanager
    def opened():
        with running_editor(drive, cwd=outside, **folders) as process:
            editor = Editor(browser, process.address)
            yield editor
            assert editor.errors == []
            assert [
                url for url in editor.requests if not url.startswith(process.address.partition("?")[0])
            ] == []
            assert list(outside.iterdir()) == []
            editor.page.close()
        assert list(outside.iterdir()) == []

    return opened


def as_saved(sim, *keys):
    """What the saved file makes of keys, in the monitor's words. Clicks have velocity 75."""
    heard = []
    for note in (note_number(key.lower()) for key in keys):
        sim.play("jack1", [0x90, note, 75, 0x80, note, 64])
        sim.settle()
        heard += [
            (port, describe(each))
            for port, data in sim.take_bytes().items()
            for each in Splitter().split(data)
        ]
    return sorted(heard)


def test_a_keyboard_split(open_editor, drive, make_sim):
    with open_editor() as editor:
        editor.route("jack1", "jack2")
        editor.expect_flow("jack1 goes to cable1, jack2")
        editor.route("jack1", "cable1")
        editor.tab("Slots")
        editor.choose("Inputs that pass it", "jack1", several=True)
        split = editor.add_pipe("KBSPLIT")
        editor.choose("transpose", "none", split)
        editor.click("G3", split)
        expect(split).to_contain_text("G3 to G9: channel 2")
        curve = editor.add_pipe("VLCURV3", 2)
        editor.choose("curve", "hard", curve)
        expect(curve.locator("polyline")).to_have_attribute("points", re.compile(" 75,-43 "))
        editor.play("F3", "G3")
        editor.expect_heard("jack2", "ch 2 note off G3")
        expect(editor.monitor).to_contain_text("KBSPLITch 1 note on G3 velocity 75 → ch 2 note on G3")
        heard = editor.heard()
        editor.save()
    assert heard[::2] == [("jack2", "ch 1 note on F3 velocity 43"), ("jack2", "ch 2 note on G3 velocity 43")]
    assert as_saved(make_sim(drive), "F3", "G3") == sorted(heard)


def test_a_drum_map(open_editor, drive, make_sim):
    with open_editor() as editor:
        editor.tab("Slots")
        editor.choose("Inputs that pass it", "jack1", several=True)
        drums = editor.add_pipe("NOTEMAP")
        for played, sounding in ("C2", "D2"), ("E2", "A2"):
            editor.click(played, drums)
            editor.click(sounding, drums)
            expect(drums).to_contain_text(f"{played} → {sounding}")
        expect(drums.locator(".chips button")).to_have_count(2)
        editor.choose("from", "F2", drums)
        editor.choose("to", "none", drums)
        editor.click("Add", drums)
        expect(drums).to_contain_text("F2 → none")
        editor.play("C2", "E2", "F2", "G2")
        editor.expect_heard("cable1", "ch 1 note off G2")
        heard = editor.heard()
        editor.save()
    assert [words for _, words in heard[1::2]] == [f"ch 1 note off {note}" for note in ("D2", "A2", "G2")]
    assert as_saved(make_sim(drive), "C2", "E2", "F2", "G2") == sorted(heard)


def test_a_set_of_two_scenes(open_editor, drive, make_sim):
    with open_editor() as editor:
        editor.tab("Scenes")
        editor.choose("Next scene with", "footswitch")
        editor.click("Add a scene")
        editor.click("Its routes", editor.group("Scene 2"))
        editor.route("jack1", "jack3")
        editor.tab("Slots")
        editor.choose("Inputs that pass it", "jack1", several=True)
        editor.choose("chord", "octave", editor.add_pipe("CHORD"))
        editor.play("C4")
        editor.expect_heard("jack3", "ch 1 note off C5")
        editor.click("Next scene")
        editor.play("E4")
        editor.expect_heard("cable1", "ch 1 note off E4")
        expect(editor.group("Pedals and knobs")).to_contain_text("Scene 1")
        heard = editor.heard()
        editor.save()
    sim = make_sim(drive)
    first = as_saved(sim, "E4")
    sim.switch("GP15", True)
    second = as_saved(sim, "C4")
    assert (len(first), len(second)) == (2, 8)
    assert sorted(first + second) == sorted(heard)


def test_a_file_with_markup_and_mistakes_that_changes_meanwhile(open_editor, drive):
    (drive / "pipes").mkdir()
    (drive / "pipes/own.py").write_text(
        f'"""{MARKUP}"""\nfrom klik.pipe import *\nID = 0x70\nHANDLES = NOTES\n'
        f'PARAMETERS = (Choice("{MARKUP}", "<b>", "<i>"),)\ndef build(send, which):\n    return send\n'
    )
    text = (
        f'# {MARKUP}\n[scene1]\nname = "{MARKUP[:40]}"\n[usb\n[jack1]\nslot = 1\n[jack2]\nto = ["<b>"]\n'
        '[slot1]\npipes = ["OWN <b>", "NOTECHG up 1"]\n'
    )
    (drive / "settings.toml").write_text(text)
    with open_editor() as editor:
        page = editor.page
        expect(editor.group("Warnings")).to_contain_text("Line 4: the heading needs a closing ]")
        expect(page.get_by_role("table")).to_contain_text('"<b>" is not known')
        expect(editor.group("Editing")).to_contain_text(MARKUP[:40])

        page.get_by_role("checkbox", name="jack3 to jack1").focus()
        for key in ("Space", "ArrowRight", "Space"):
            page.keyboard.press(key)
            editor.expect_flow("jack3 goes to cable3, jack1")
        editor.expect_flow("jack3 goes to cable3, jack1, jack2")
        page.keyboard.press("Control+z")
        editor.expect_flow("jack3 goes to cable3, jack1;")

        editor.tab("Slots")
        own, shift = editor.group("Pipe 1: OWN"), editor.group("Pipe 2: NOTECHG")
        expect(own.get_by_text(MARKUP)).to_have_count(2)
        shift.get_by_role("spinbutton").press_sequentially("200")
        expect(shift).to_contain_text("use 0 to 127")
        shift.get_by_role("spinbutton").fill("7")
        own.get_by_role("switch").click()
        shift.locator(".handle").drag_to(own.locator(".handle"), steps=8)
        expect(editor.group("Pipe 1: NOTECHG")).to_be_visible()

        editor.group("Pipe 1: NOTECHG").get_by_label("Move down").press("Enter")
        expect(shift.get_by_label("Move down")).to_be_focused()
        shift.get_by_label("Move up").press("Enter")
        expect(editor.group("Pipe 1: NOTECHG")).to_be_visible()

        with page.expect_file_chooser() as chooser:
            editor.click("Play a file…")
        chooser.value.set_files(SONG)
        expect(editor.monitor).to_contain_text("NOTECHG")
        editor.click("Stop")

        for tab, field in (
            ("Controls", "Add a control"),
            ("Clocks", "BPM"),
            ("Thru", "Filter"),
            ("USB", "Vendor ID"),
        ):
            editor.tab(tab)
            expect(page.get_by_role("tabpanel")).to_contain_text(field)
        editor.tab("File")
        page.get_by_label("settings.toml").fill(
            page.get_by_label("settings.toml").input_value().replace("[usb\n", "")
        )
        expect(editor.group("Warnings")).not_to_contain_text("heading")

        (drive / "settings.toml").write_text(f"# theirs {MARKUP}\n")
        editor.click("Save…")
        expect(editor.dialog).to_contain_text('+pipes = ["NOTECHG up 7", "bypass OWN <b>"]')
        editor.click("Save", editor.dialog)
        expect(editor.dialog.last).to_contain_text(f"-# theirs {MARKUP}")
        assert page.locator("img, .work b").evaluate_all("all => all.map(each => each.outerHTML)") == []
        editor.click("Save mine, and keep a copy of the drive's")
        expect(page.locator(".state")).to_have_text("Saved")
    assert (drive / "settings-1.toml.bak").read_text() == f"# theirs {MARKUP}\n"
    assert (drive / "settings.toml").read_text().startswith(f"# {MARKUP}\n")
