import shutil
from pathlib import Path

import pytest

from circuitklik.board.shipped import root
from circuitklik.editor.model import live, routes, slots, starts
from circuitklik.editor.model.drive import ChangedError
from circuitklik.errors import KlikError

INPUTS = Path(__file__).parents[3] / "inputs"
START = '# mine\n[jack1]\nto = ["cable1"]\n'


def test_the_readers_message_is_given_by_key_even_past_the_boards_limit(make_draft):
    draft = make_draft("".join(f"[channel{number}]\nto = 99\n" for number in range(1, 17)) + "oops\n")
    draft.set("scene2.clock1.bpm", 5)
    draft.set("jack2.in", "GP1")
    assert draft.verdict.on("channel16.to") == "write a whole number from 1 to 16"
    assert draft.verdict.on("scene2.clock1.bpm").startswith("write a number from 10.0 to 300.0")
    assert draft.verdict.on("jack2.in") == "GP1 is already used by jack1.in: choose another pin"
    assert 33 in [fault.line for fault in draft.verdict.faults]


@pytest.mark.parametrize(
    "board, warns", [(None, True), ("raspberry_pi_pico", True), ("raspberry_pi_pico2", False)]
)
def test_a_set_up_too_large_for_a_pico_is_said_to_be_unless_the_drive_is_a_pico_2s(
    make_draft, drive, board, warns
):
    if board:
        (drive / "boot_out.txt").write_text(f"Board ID:{board}\n")
    draft = make_draft(START)
    assert not draft.shortfall()
    draft.change({"host.enabled": True, "bus.enabled": True, "jack1.slot": 1, "slot1.pipes": ["ARP up"]})
    assert ("more memory than a Pico has" in draft.shortfall()) == warns


def test_undo_and_redo_go_past_a_save_and_typing_is_one_step(make_draft, drive):
    draft = make_draft(START)
    for name in ("S", "St", "Stage"):
        draft.set("usb.product", name, typed=True)
    draft.save()
    draft.undo()
    assert (draft.document.text, draft.is_saved, draft.can_undo) == (START, False, False)
    draft.redo()
    assert draft.is_saved
    assert (drive / "settings.toml").read_text() == START + '\n[usb]\nproduct = "Stage"\n'
    assert [path.name for path in drive.iterdir()] == ["settings.toml"]


def test_an_edit_that_is_taken_back_by_hand_leaves_nothing(make_draft):
    draft = make_draft(START)
    routes.connect(draft, 0, "jack2", "jack3", True)
    assert draft.difference(draft.saved)[-2:] == ["+[jack2]", '+to = ["cable2", "jack3"]']
    routes.connect(draft, 0, "jack2", "jack3", False)
    assert draft.is_saved


def test_a_click_in_the_matrix_mends_a_list_that_the_board_refuses(make_draft):
    draft = make_draft('[jack1]\nto = ["jack9", "Cable 2", "jak3"]\n')
    routes.connect(draft, 0, "jack1", "jack3", True)
    assert (draft.get("jack1.to"), draft.verdict.faults) == (["cable2", "jack3"], [])


def test_a_scene_starts_from_the_rest_of_the_file_and_can_go_back_to_it(make_draft):
    draft = make_draft(START)
    assert live.add_scene(draft) == 2
    with_scene = draft.document.text
    routes.connect(draft, 2, "jack1", "jack3", True)
    assert [routes.routes(draft, scene, ["jack1"])[0].to for scene in (1, 2)] == [
        ("cable1",),
        ("cable1", "jack3"),
    ]
    draft.set("scene2.jack1.to", None)
    assert draft.document.text == with_scene


def test_controls_follow_their_pipes(make_draft):
    draft = make_draft('[slot1]\npipes = ["NOTECHG up 2", "VLCURV3 hard"]\n')
    live.add_control(draft)
    assert (draft.get("control1.sets"), draft.verdict.faults) == ("slot1 pipe 1 direction", [])
    slots.move_pipe(draft, "slot1.pipes", 1, 0)
    assert draft.get("control1.sets") == "slot1 pipe 2 direction"
    slots.move_pipe(draft, "slot1.pipes", 1, None)
    assert (draft.get("control1.sets"), draft.get("slot1.pipes")) == ("", ["VLCURV3 hard"])


def test_a_folder_with_no_settings_starts_from_the_shipped_file(make_draft, drive):
    draft = make_draft(None)
    assert not list(drive.iterdir())
    draft.save()
    assert (drive / "settings.toml").read_bytes() == (root() / "settings.toml").read_bytes()


def test_a_file_that_changed_is_kept_beside_ours(make_draft, drive):
    draft, file = make_draft(START), drive / "settings.toml"
    draft.set("jack1.slot", 1)
    (drive / "settings-1.toml.bak").write_text("older")
    file.write_text("# theirs")
    with pytest.raises(ChangedError) as changed:
        draft.save()
    file.write_text("# theirs, again")
    with pytest.raises(ChangedError) as changed_again:
        draft.save_over(changed.value.found)
    assert draft.save_over(changed_again.value.found).name == "settings-2.toml.bak"
    assert [path.read_text() for path in sorted(drive.iterdir())] == [
        "older",
        "# theirs, again",
        START + "slot = 1\n",
    ]


def test_taking_their_version_leaves_ours_to_undo(make_draft):
    draft = make_draft(START)
    draft.set("jack1.slot", 1)
    draft.take(b"# theirs")
    assert draft.is_saved
    draft.undo()
    assert (draft.get("jack1.slot"), draft.is_saved) == (1, False)


@pytest.mark.parametrize("leaves_mount_point", [False, True])
def test_a_drive_that_went_away_gets_the_edits_when_it_is_back(make_draft, drive, leaves_mount_point):
    (drive / "boot_out.txt").write_text("Board ID:raspberry_pi_pico2\n")
    draft = make_draft(START)
    draft.set("jack1.slot", 1)
    away = drive.rename(drive.with_name("away"))
    if leaves_mount_point:
        drive.mkdir()
    with pytest.raises(KlikError, match="has gone"):
        draft.save()
    assert not list(drive.glob("*"))
    shutil.copytree(away, drive, dirs_exist_ok=True)
    draft.save()
    assert "slot = 1" in (drive / "settings.toml").read_text()


def test_a_link_does_not_lead_a_save_off_the_drive(make_draft, drive):
    (outside := drive.parent / "other.toml").write_text(START)
    (drive / "settings.toml").symlink_to(outside)
    draft = make_draft(None)
    draft.set("jack1.slot", 1)
    with pytest.raises(KlikError, match="is a link"):
        draft.save()
    assert outside.read_text() == START


def test_a_file_that_a_board_would_not_read_is_not_saved(make_draft):
    draft = make_draft(START)
    draft.replace(draft.document.with_text("#" * 40_000))
    with pytest.raises(KlikError, match="32 KB"):
        draft.save()


def test_every_recipe_opens_in_the_files_encoding_and_keeps_circuitpythons_keys(make_draft):
    draft = make_draft(('CIRCUITPY_X = "y"\n' + START).replace("\n", "\r\n").encode("utf-16"))
    for recipe in starts.recipes():
        starts.start_from(draft, recipe.path.name, recipe.path.read_bytes())
        expected = 'CIRCUITPY_X = "y"\n\n' + recipe.path.read_text()
        assert draft.document.data == expected.replace("\n", "\r\n").encode("utf-16")
        assert recipe.description


@pytest.mark.parametrize("name", ["dump-with-title.txt", "dump-in-a-midi-file.mid"])
def test_a_dump_opens_in_any_form(make_draft, name):
    draft, clean = make_draft(START), make_draft(START)
    notes = starts.start_from(draft, name, (INPUTS / name).read_bytes())
    starts.start_from(clean, "dump.syx", (INPUTS / "dump-clean.syx").read_bytes())
    assert draft.document.text == clean.document.text != START
    assert "A dump does not carry pins" in " ".join(notes)


def test_a_file_that_is_no_dump_changes_nothing(make_draft):
    draft = make_draft(START)
    with pytest.raises(KlikError, match="holds no sysex"):
        starts.start_from(draft, "song.mid", (INPUTS / "song-clean.mid").read_bytes())
    assert draft.is_saved
