"""When a running board saves, and what comes up afterwards."""

import pytest

from helpers.stored import boot, sector
from helpers.traffic import commands, controllers, hexed, routes

NOTE = "90 3C 40"
JACK2_TO_CABLE4 = commands("0F 01 01 01 00 03")


def goes_to(sim, port):
    return sorted(sim.send(port, "F6"))


def test_a_burst_is_saved_in_one_piece_within_three_seconds(sim):
    sim.send("cable1", commands(*(hexed(0x0F, 1, 1, 1, 0, cable % 4) for cable in range(40))))
    assert sim.board.nvm.programmed == 0
    sim.wait(3000)
    assert (sim.board.nvm.programmed, sim.board.nvm.erases) == (16, 0)
    sim.power_cycle()
    assert goes_to(sim, "jack2") == ["cable4"]


def test_changes_that_never_pause_are_saved_all_the_same(sim):
    for slot in range(24):
        sim.play("cable1", commands(hexed(0x11, 0, 2, 1, 0, slot % 8 + 1)), after_ms=500 * slot)
    sim.wait(11_000)
    assert sim.board.nvm.programmed


def test_nothing_is_written_while_nothing_has_changed(sim):
    sim.send(
        "cable1", commands("0F 00", "06 06") + " " + JACK2_TO_CABLE4 + " " + commands("0F 01 01 01 00 01")
    )
    sim.wait(3000)
    sim.configure(routes(jack1="jack2"))
    sim.power_cycle()
    assert sim.board.nvm.programmed == 0


@pytest.mark.parametrize(
    "then",
    [
        lambda sim: sim.send("cable1", commands("06 06")),
        lambda sim: sim.send("cable1", commands("06 00")),
        lambda sim: sim.send("cable1", commands("06 09")),
        lambda sim: sim.board.save("notes.txt", b""),
    ],
    ids=["save now", "reset", "bootloader", "reload"],
)
def test_a_save_that_is_due_is_made_at_once(sim, then):
    sim.send("cable1", JACK2_TO_CABLE4)
    then(sim)
    sim.wait(600)
    sim.power_cycle()
    assert goes_to(sim, "jack2") == ["cable4"]


def test_factory_settings_leave_what_the_file_says(make_sim):
    sim = make_sim(settings=routes(jack2="jack3"))
    sim.send("cable1", commands("0F 01 01 01 01", "06 06", "06 04"))
    assert sim.wait_until(lambda: sim.board.starts > 1)
    sim.power_cycle()
    assert goes_to(sim, "jack2") == ["jack3"]


def test_a_command_after_an_edit_wins_over_the_file(sim):
    sim.configure(routes(jack2="cable3"))
    sim.send("cable1", JACK2_TO_CABLE4)
    sim.configure(routes(jack2="cable3", jack1="jack1"))
    assert (goes_to(sim, "jack1"), goes_to(sim, "jack2")) == (["jack1"], ["cable4"])


@pytest.mark.parametrize("count", [0, 1, 15])
def test_the_power_fails_in_a_save(sim, count):
    sim.send("cable1", commands("0F 01 01 01 00 02", "06 06"))
    sim.board.nvm.cut_power_after = count
    sim.send("cable1", JACK2_TO_CABLE4 + " " + commands("06 06"))
    sim.power(True)
    assert ("cut short" in sim.console()) == (count > 0)
    assert goes_to(sim, "jack2") == ["cable3"]


def fill_flash(sim):
    """Until the next change will not fit."""
    for count in range(100):
        if sim.board.nvm.programmed > 4096 - 45:
            return
        sim.send("cable1", commands("0B 00 " + hexed(0x41 + count % 2) * 30, "06 06"))
    raise AssertionError("the flash never filled")


def test_an_erase_waits_for_silence_and_no_save_loses_midi(sim):
    fill_flash(sim)
    played = " ".join(controllers(1800))
    for jack in "jack2", "jack3":
        sim.play(jack, played)
    sim.play("cable1", commands("0B 00 " + "43" * 30, "06 06"), after_ms=100)
    sim.wait(1700)
    assert sim.board.nvm.erases == 0
    assert "next pause" in sim.console()
    sim.wait(1000)
    assert sim.board.nvm.erases == 1
    assert sim.out() == {"cable2": played, "cable3": played}
    assert boot(sector(sim.board.nvm.data))[0].changes == {"usb.product": "C" * 30}


def test_a_blank_flash_is_named_in_case_an_erase_was_cut(sim):
    assert "settings.toml alone applies" in sim.console()


def test_a_board_with_no_nvm_runs_and_says_that_changes_will_not_last(make_sim):
    sim = make_sim(nvm=False)
    sim.send("cable1", JACK2_TO_CABLE4 + " " + commands("06 06"))
    sim.wait(2000)
    assert sim.console() == "Changes will not last: this board has nowhere to save.\n"
    assert goes_to(sim, "jack2") == ["cable4"]
    sim.power_cycle()
    assert goes_to(sim, "jack2") == ["cable2"]
