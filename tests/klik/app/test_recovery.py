"""It comes back by itself."""

import pytest

from helpers.patching import CABLE, JACK, add_pipe, attach, command, complaints, on_jack2, plugin, route, toml

NOTE = "90 3C 40 80 3C 00"
PASSED, RAISED = {"cable2": NOTE}, {"cable2": "90 3D 40 80 3D 00"}
FOR_EVER = "import time; time.sleep(1e6)"
HANGS = {
    "in a loop": plugin("while True:\n    pass"),
    "in a call": plugin(FOR_EVER),
    "when built": plugin("pass", setup=FOR_EVER),
    "when imported": FOR_EVER,
}


@pytest.fixture(params=["pico", "pico2"])
def make_sim(make_sim, request):
    return lambda **options: make_sim(board=request.param, **options)


def hung(make_sim, source=HANGS["in a call"], **tables):
    sim = make_sim(settings=on_jack2("NOTECHG up 1", "MINE", **tables))
    sim.board.save("pipes/mine.py", source.encode())
    sim.play("jack2", NOTE, 6000)
    sim.wait(15_000)
    return sim


def fail(owner, name, error, times):
    """Make a method raise, so many times."""
    real, left = getattr(owner, name), [times]

    def failing(*arguments):
        left[0] -= 1
        if left[0] >= 0:
            raise error("glitch")
        return real(*arguments)

    setattr(owner, name, failing)


@pytest.mark.parametrize("error", [RuntimeError, MemoryError])
@pytest.mark.parametrize("times", [1, 50])
def test_an_exception_in_the_loop_is_reported_once_and_the_loop_goes_on(sim, error, times):
    fail(sim.board.usb.midi, "take", error, times)
    sim.wait(500)
    assert sim.send(jack2=NOTE, cable1=NOTE) == {"cable2": NOTE, "jack1": NOTE}
    (said,) = complaints(sim)
    assert "glitch" in said
    assert "line" in said
    assert sim.board.starts == 1


def test_a_fault_is_reported_though_there_is_no_memory_to_find_its_line(sim):
    fail(sim.module("klik.console"), "locate", MemoryError, 1)
    fail(sim.board.usb.midi, "take", RuntimeError, 1)
    sim.wait(500)
    assert "Fault in the firmware: RuntimeError: glitch" in sim.console()


def test_a_port_that_fails_for_good_leaves_the_others_playing(make_sim):
    sim = make_sim(settings=toml(jack2={"to": ["jack3"]}, clock1={"run": True}, virtual1={"to": ["jack4"]}))
    fail(sim.board.usb.midi, "take", OSError, 10**9)
    sim.out()
    sim.play("jack2", NOTE)
    sim.wait(500)
    heard = sim.messages()
    assert " ".join(heard["jack3"]) == NOTE
    assert len(heard["jack4"]) > 10
    assert sim.board.starts == 1


@pytest.mark.parametrize("hang", HANGS)
def test_a_pipe_that_hangs_is_off_after_the_watchdogs_reset(make_sim, hang):
    sim = hung(make_sim, HANGS[hang])
    assert sim.board.resets == ["POWER_ON", "WATCHDOG"]
    said = sim.console()
    assert "watchdog" in said
    assert "(MINE) are off" in said
    sim.out()
    assert sim.send("jack2", NOTE) == RAISED


def test_after_a_hang_every_channel_of_every_jack_is_silenced(make_sim):
    heard = hung(make_sim).messages()
    silence = [f"B{channel:X} {controller} 00" for channel in range(16) for controller in ("40", "7B")]
    assert [heard[f"jack{number}"] for number in range(1, 5)] == [silence] * 4


@pytest.mark.parametrize("cut_the_power", [False, True])
def test_own_pipes_are_tried_again_after_a_save_or_a_power_cycle(make_sim, cut_the_power):
    sim = hung(make_sim)
    mended = plugin("send(status, first + 1, second)")
    if cut_the_power:
        sim.power(False)
    sim.save("pipes/mine.py", mended)
    sim.power(True)
    sim.out()
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3E 40"}


def test_a_pipe_that_hangs_on_the_releases_before_a_reload_is_caught_too(make_sim):
    hangs_on_release = plugin(f"if not second:\n    {FOR_EVER}")
    sim = make_sim(settings=on_jack2("MINE"), files={"pipes/mine.py": hangs_on_release})
    sim.send("jack2", "90 3C 40")
    sim.save("notes.txt", "set list")
    sim.wait(9000)
    sim.out()
    assert sim.send("jack2", NOTE) == PASSED


def test_the_watchdog_can_be_switched_off(make_sim):
    assert hung(make_sim, device={"watchdog": False}).board.resets == ["POWER_ON"]


def test_a_hang_with_no_own_pipes_blames_none(sim):
    sim.board.reset("WATCHDOG")
    sim.settle()
    said = sim.console()
    assert "watchdog" in said
    assert "pipes" not in said


def test_the_watchdog_is_off_in_the_repl(sim):
    sim.type("\3")
    sim.type("\r")
    sim.wait(20_000)
    assert (sim.board.state, sim.board.resets) == ("repl", ["POWER_ON"])
    assert "watchdog" not in sim.console("\4")
    assert sim.send("jack2", NOTE) == PASSED


@pytest.mark.parametrize("autoreload", [True, False])
def test_the_watchdog_never_fires_while_the_host_copies_files(make_sim, autoreload):
    sim = make_sim(settings=toml(device={"autoreload": autoreload}))
    for number in range(20):
        sim.board.save(f"song{number}.txt", b"la")
        sim.wait(500)
    sim.settle()
    assert (sim.board.resets, sim.board.starts) == (["POWER_ON"], 1 + autoreload)


def test_a_reset_by_sysex_blames_nobody(make_sim):
    sim = make_sim(
        settings=on_jack2("MINE"), files={"pipes/mine.py": plugin("send(status, first + 1, second)")}
    )
    sim.send("cable1", command(6, 0))
    sim.wait(5000)
    assert len(sim.board.resets) == 2
    assert sim.send("jack2", NOTE) == RAISED
    assert complaints(sim) == []


def crash(sim, reason, duration_ms=6500):
    sim.board.reset("SOFTWARE", reason)
    sim.wait(duration_ms)
    sim.out()
    return sim.send("jack2", NOTE)


@pytest.mark.parametrize(("reason", "expected"), [("BROWNOUT", RAISED), ("HARD_FAULT", PASSED)])
def test_it_leaves_safe_mode_and_blames_own_pipes_only_for_a_crash(make_sim, reason, expected):
    sim = make_sim(
        settings=on_jack2("MINE"), files={"pipes/mine.py": plugin("send(status, first + 1, second)")}
    )
    assert crash(sim, reason) == expected


@pytest.mark.parametrize("reason", ["USER", "PROGRAMMATIC", "NO_CIRCUITPY", "USB_TOO_MANY_ENDPOINTS"])
def test_it_stays_in_a_safe_mode_that_a_reset_cannot_cure(sim, reason):
    assert crash(sim, reason) == {}
    assert len(sim.board.resets) == 2


def test_the_fourth_crash_running_stays_in_safe_mode(sim):
    assert [crash(sim, "HARD_FAULT") for _ in range(4)] == [PASSED] * 3 + [{}]
    assert "safe mode" in sim.console()
    sim.power_cycle()
    assert sim.send("jack2", NOTE) == PASSED


def test_a_minute_of_running_well_forgives_the_crashes_before(sim):
    for _ in range(3):
        crash(sim, "HARD_FAULT")
    sim.wait(61_000)
    assert crash(sim, "HARD_FAULT") == PASSED


def refuse(**_):
    raise ValueError("Address range not allowed")


REFUSING = {"memorymap": lambda chip: {"AddressRange": refuse}}


@pytest.mark.parametrize("hang", ["in a call", "when imported"])
def test_with_no_registers_a_pipe_that_hangs_is_still_off_until_a_save(make_sim, hang):
    sim = make_sim(settings=on_jack2("NOTECHG up 1", "MINE"), models=REFUSING)
    sim.board.save("pipes/mine.py", HANGS[hang].encode())
    sim.play("jack2", NOTE, 6000)
    sim.wait(15_000)
    assert sim.board.resets == ["POWER_ON", "WATCHDOG"]
    assert "B0 7B 00" in sim.out()["jack1"]
    assert sim.send("jack2", NOTE) == RAISED
    sim.save("pipes/mine.py", plugin("send(status, first + 1, second)"))
    sim.out()
    assert sim.send("jack2", "90 3C 40") == {"cable2": "90 3E 40"}


def test_with_no_registers_a_crash_cannot_become_a_loop_of_resets(make_sim):
    sim = make_sim(models=REFUSING)
    assert crash(sim, "HARD_FAULT") == {}
    assert len(sim.board.resets) == 2


def test_each_field_outlives_a_reset_and_leaves_the_others_alone(sim):
    recovery = sim.module("klik.app.recovery")
    mark = recovery.recall(recovery.USB_MARK)
    recovery.remember(recovery.PORT_NAMES, True)
    assert recovery.recall(recovery.USB_MARK) == mark != 0
    crash(sim, "HARD_FAULT")
    recovery = sim.module("klik.app.recovery")
    assert (recovery.recall(recovery.PORT_NAMES), recovery.recall(recovery.CRASHES)) == (1, 1)


GREEDY = {"pipes/greedy.py": plugin("pass", setup="raise MemoryError")}


def test_settings_that_do_not_fit_in_memory_are_refused_and_the_old_ones_run_on(make_sim):
    sim = make_sim(settings=on_jack2("NOTECHG up 1"), files=GREEDY)
    sim.send("cable1", command(6, 2))
    sim.send("jack2", "90 3C 40")
    assert sim.send("cable1", add_pipe(1, 0x40)) == {"cable1": command(6, 3, 1).strip()}
    assert sim.send("jack2", "80 3C 00 " + NOTE) == {"cable2": "80 3D 00 " + RAISED["cable2"]}
    sim.send("cable1", route(JACK, 2, CABLE, 3) + attach(JACK, 3, 1))
    sim.wait(4000)
    sim.power_cycle()
    assert sim.send("jack2", NOTE) == {"cable3": RAISED["cable2"]}


def test_a_file_whose_slots_do_not_fit_routes_without_them(make_sim):
    sim = make_sim(settings=on_jack2("NOTECHG up 1", "GREEDY"), files=GREEDY)
    assert sim.send("jack2", NOTE) == PASSED
    (said,) = complaints(sim)
    assert "not enough memory" in said


def test_a_pipe_in_no_slot_that_hangs_when_imported_costs_one_reset(sim):
    sim.board.save("pipes/hang.py", FOR_EVER.encode())
    sim.wait(15_000)
    assert sim.board.resets == ["POWER_ON", "WATCHDOG"]
    assert "(HANG) are off" in sim.console()
