import pytest

from helpers.command_line import klik

SLOT = "[jack1]\nslot = 1\n[slot1]\n"
SWITCH = '[scenes]\nnext = "GP15"\n'
TO_VIRTUAL = '[jack1]\nto = ["virtual2"]\n'
WRONG_PIPE = 'pipes = ["LATCH", "NOTECHG -12"]\n'


@pytest.mark.parametrize(
    ("remark", "with_it", "without_it"),
    [
        ("the whole of slot1 empty", SLOT + WRONG_PIPE, SLOT + 'pipes = ["LATCH", "MISSING"]'),
        (
            "all the pipes of [scene2.slot1]",
            SLOT + "[scene2.slot1]\n" + WRONG_PIPE,
            SLOT + '[scene2.slot1]\npipes = ["LATCH", "MISSING"]',
        ),
        ("only one scene", SWITCH, SWITCH + "[scene2]"),
        ("only one scene", '[scene1]\nfrom = "GP15"', "[scene1]"),
        ("Only the menu or a sysex", "[scene2]", '[scene2]\nfrom = "GP15"'),
        ("No route leads on from virtual2", TO_VIRTUAL, TO_VIRTUAL + '[scene2.virtual2]\nto = ["jack2"]'),
    ],
)
def test_klik_check_remarks_on_what_is_seldom_meant(tmp_path, remark, with_it, without_it):
    for settings in with_it, without_it:
        (tmp_path / "settings.toml").write_text(settings)
        assert (remark in klik("check", tmp_path).out) == (settings is with_it)
