import pytest

from circuitklik.sim.models import internals, standard

ON = "[usb]\nseparate_ports = true\n"
NOTE = "90 3C 40 80 3C 00"
ALL_JACKS = {f"jack{number}": NOTE for number in range(1, 5)}


def names(sim):
    return sim.board.usb.ports.names


def assert_folded_and_ready_for_a_bridge(sim):
    assert not names(sim)
    sim.out()
    assert sim.send("cable1", NOTE) == ALL_JACKS
    sim.run_bridge(True)
    assert sim.send("cable2", NOTE) == {"jack2": NOTE}


@pytest.mark.parametrize("board", ["pico", "pico2"])
def test_each_cable_is_a_port_named_after_its_jack(make_sim, board):
    sim = make_sim(settings=ON, board=board)
    assert names(sim) == ["Jack 1", "Jack 2", "Jack 3", "Jack 4"]
    assert sim.send("cable1", NOTE) == {"jack1": NOTE}
    assert not sim.bridge.cables


@pytest.mark.parametrize(
    "file",
    [
        b"usb.separate_ports = true",
        b"[USB]\r\n  Separate_Ports=true # not false\r\n",
        b'[usb]\nproduct = "Studio"\nseparate_ports = true',
        ON.encode("utf-16"),
    ],
)
def test_boot_py_sees_the_setting_however_it_is_written(make_sim, file):
    assert len(names(make_sim(settings=file))) == 4


def test_own_names_come_first_as_far_as_the_slots_go(make_sim):
    cables = '[cable2]\nname = "Synth"\n[cable3]\nto = ["jack3", "jack4"]\n[cable4]\nto = ["jack1"]\n'
    sim = make_sim(settings=ON + "cables = 12\n" + cables + '[cable12]\nname = "Last"\n')
    named = ["Jack 1", "Synth", "Jack 3+4", "Port 4", "Port 5", "Port 6", "Port 7"]
    assert names(sim) == [*named, "", "", "", "", "Last"]


def test_a_route_changed_by_sysex_renames_nothing(make_sim):
    sim = make_sim(settings=ON)
    before = names(sim), sim.board.usb.identity["serial"]
    sim.send("cable1", "F0 77 77 78 0F 01 00 00 01 02 F7")
    sim.wait(10_000)
    sim.power_cycle()
    assert sim.send("cable1", NOTE) == {"jack3": NOTE}
    assert (names(sim), sim.board.usb.identity["serial"]) == before


def test_switched_off_it_loads_nothing(make_sim):
    loaded = " ".join(make_sim().board.modules)
    assert not any(name in loaded for name in ("detach", "separate", "packet_ports", "usb.support"))


@pytest.mark.parametrize("settings", ["", "[usb]\nseparate_ports = false # or true\n"])
def test_switching_it_on_waits_for_a_hard_reset(make_sim, settings):
    sim = make_sim(settings=settings, bridge=False)
    connections = sim.board.usb.connections
    assert "separate_ports waits until you unplug" in sim.configure(ON)
    assert sim.board.usb.connections == connections
    assert_folded_and_ready_for_a_bridge(sim)


@pytest.mark.parametrize("edited", ["", ON + "cables = 8\n", ON + '[cable2]\nname = "New"\n'])
def test_the_ports_stay_as_they_are_until_a_hard_reset(make_sim, edited):
    sim = make_sim(settings=ON)
    assert "plug it in again" not in sim.configure(ON + "# an edit\n")
    assert "USB ports waits until you unplug" in sim.configure(edited)
    assert sim.send("cable2", NOTE) == {"jack2": NOTE}
    before = names(sim)
    sim.board.reset("SOFTWARE")
    sim.settle()
    assert names(sim) != before


def test_an_untried_version_is_left_alone(make_sim, monkeypatch):
    monkeypatch.setattr(standard, "VERSION", "10.2.2")
    sim = make_sim(settings=ON, bridge=False)
    assert "they need CircuitPython 10.2.1, and this board has 10.2.2" in sim.console()
    assert_folded_and_ready_for_a_bridge(sim)


def test_unexpected_memory_is_left_alone(make_sim):
    sim = make_sim(settings=ON, bridge=False)
    sim.board.usb.unexpected = "the descriptor"
    sim.power_cycle()
    assert "memory is not as expected (the descriptor)" in sim.console()
    assert_folded_and_ready_for_a_bridge(sim)


def test_a_board_that_the_host_has_configured_is_never_detached(make_sim):
    slow = "import time\ntime.sleep(0.2)\nfrom klik.app.main import run\nrun()\n"
    sim = make_sim(settings=ON, files={"code.py": slow}, bridge=False)
    assert "the computer found the board before they were ready" in sim.console()
    assert_folded_and_ready_for_a_bridge(sim)


def test_a_hang_while_detached_ends_in_a_working_board(make_sim, monkeypatch):
    sim = make_sim(settings=ON, bridge=False)
    with monkeypatch.context() as patch:
        patch.setattr(internals, "_SEARCH_US", 60_000_000)
        sim.power_cycle()
    assert sim.board.resets[-1] == "WATCHDOG"
    assert "the board hung while it set them up" in sim.console()
    assert_folded_and_ready_for_a_bridge(sim)
    sim.power_cycle()
    assert len(names(sim)) == 4


def test_a_pipe_that_hangs_while_detached_costs_only_itself(make_sim):
    sim = make_sim(settings=ON, files={"pipes/mine.py": "import time\ntime.sleep(60)\n"})
    assert "Your own pipes (MINE) are off" in sim.console()
    assert len(names(sim)) == 4


def test_an_error_while_detached_brings_usb_back(make_sim):
    sim = make_sim(settings=ON, files={"lib/klik/app/start.py": "raise MemoryError"})
    assert sim.board.usb.connected
    assert "MemoryError" in sim.board.crashes.pop()
