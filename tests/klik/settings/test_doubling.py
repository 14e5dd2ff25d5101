import pytest

from helpers.command_line import klik

TRAP = '[cable1]\nto = ["jack2", "jack3"]\nslot = 1\n[slot1]\npipes = ["NOTECHG up 12"]\n'
CASES = {
    "a slot on one cable": (TRAP, {"jack2", "jack3"}),
    "folded by channel": (TRAP + '[usb]\nfold = ["1", "2", "3"]\n', {"jack2", "jack3"}),
    "by a virtual port": (
        '[virtual5]\nto = ["jack4"]\n' + TRAP.replace("jack3", "virtual5"),
        {"jack2", "jack4"},
    ),
    "the channel map": ('[cable1]\nto = ["jack2"]\n[channel1]\nto = [2]\n', {"jack2"}),
    "the first cure": (TRAP + "[cable2]\nto = []\n[cable3]\nto = []\n", set()),
    "the second cure": (TRAP + '[usb]\nfold = "first"\n', set()),
    "the third cure": (TRAP + "[usb]\nseparate_ports = true\n", set()),
    "one slot for all": (TRAP + "[cable2]\nslot = 1\n[cable3]\nslot = 1\n", set()),
    "an empty slot": (TRAP.replace('"NOTECHG up 12"', ""), set()),
}


def noted(text):
    return {line.split()[4] for line in text.splitlines() if line.startswith("Note: with no bridge")}


@pytest.mark.parametrize(("settings", "doubled"), CASES.values(), ids=CASES)
def test_the_console_and_klik_check_name_the_outputs_that_get_a_clock_twice(
    make_sim, tmp_path, settings, doubled
):
    sim = make_sim(settings=settings, bridge=False)
    assert {port for port, out in sim.send("cable1", "F8").items() if out == "F8 F8"} == doubled
    assert noted(sim.console()) == doubled
    (tmp_path / "settings.toml").write_text(settings)
    result = klik("check", tmp_path / "settings.toml")
    assert noted(result.out) == doubled
    assert "has no mistakes" in result.out
