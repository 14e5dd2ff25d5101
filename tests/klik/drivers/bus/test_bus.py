import json
import random
import subprocess

import pytest

from helpers.bench import KLIK

PRESS, RELEASE = "90 3C 40", "80 3C 00"
ACROSS = "[jack1]\nto = ['jack5']\n[jack6]\nto = ['jack2']\n"


def sysex(size):
    return bytes([0xF0, *(at % 128 for at in range(size - 2)), 0xF7]).hex(" ").upper()


def status(sim, board=1):
    drivers = sim.drivers(board)
    return [line for driver in drivers for line in driver.status()]


@pytest.fixture
def stack(make_sim):
    """Two boards, and a key held down in each direction."""
    sim = make_sim(boards=2, settings=ACROSS)
    assert sim.send(jack1=PRESS, jack6=PRESS) == {"jack5": PRESS, "jack2": PRESS}
    sim.console()
    return sim


def test_a_stack_of_four_routes_through_a_slot_and_survives_the_loss_of_a_board():
    settings = "[jack6]\nto = ['jack15']\nslot = 1\n[cable16]\nslot = 1\n[slot1]\npipes = ['NOTECHG up 12']\n"
    steps = [
        ({"file": "settings.toml", "text": settings}, {}),
        ({"to": "jack6", "send": PRESS}, {"jack15": "90 48 40"}),
        ({"to": "cable16", "send": PRESS}, {"jack16": "90 48 40"}),
        ({"power": "off", "board": 2}, {}),
        ({"wait_ms": 2200}, {"jack15": "80 48 00"}),
        ({"to": "cable16", "send": RELEASE}, {"jack16": "80 48 00"}),
        ({"power": "on", "board": 2}, {}),
        ({"to": "jack6", "send": PRESS}, {"jack15": "90 48 40"}),
    ]
    command = [KLIK, "sim", "--stdio", "--boards", "4"]
    requests = "".join(json.dumps(request) + "\n" for request, _ in steps)
    done = subprocess.run(command, input=requests, capture_output=True, text=True, timeout=300, check=True)
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert [answer.get("out") for answer in answers] == [out for _, out in steps]
    assert "board 5 (jack5 to jack8) has reset or gone" in answers[4]["console"]


def test_nothing_of_the_bus_is_imported_while_it_is_off(sim):
    assert "klik.drivers.bus" not in sim.board.modules


def test_cable_n_is_jack_n_on_every_board(make_sim):
    sim = make_sim(boards=4)
    for number in range(1, 17):
        note = f"90 {number:02X} 40"
        both = {f"cable{number}": note, f"jack{number}": note}
        assert sim.send(**both) == both


def test_jack_numbers_follow_the_masters_count_of_jacks(make_sim):
    sim = make_sim(boards=3, settings="[jack4]\nin = ''\nout = ''\n")
    assert sim.send("cable7", PRESS) == {"jack7": PRESS}
    assert status(sim, 3) == ["board 6 carries jack7 to jack9"]


def test_a_dump_is_held_back_across_the_bus_while_notes_pass(make_sim):
    sim = make_sim(boards=2)
    sim.play("cable5", sysex(8000))
    sim.play("cable6", PRESS, after_ms=500)
    sim.wait(505)
    assert sim.out() == {"jack6": PRESS}
    assert sim.send() == {"jack5": sysex(8000)}


def test_full_inputs_with_running_status_cross_unharmed(make_sim):
    sim = make_sim(boards=2, settings=ACROSS)
    bends = [f"{at % 128:02X} {at // 128:02X}" for at in range(1000)]
    stream, whole = "E0 " + " ".join(bends), " ".join("E0 " + bend for bend in bends)
    assert sim.send(jack1=stream, jack6=stream) == {"jack5": whole, "jack2": whole}


def test_missing_boards_are_reported_once_and_listed(make_sim):
    sim = make_sim(boards=2)
    sim.wait(20_000)
    assert sim.console().count("Bus: board 6 (jack9 to jack12) is missing.") == 1
    assert status(sim) == [
        "board 4 is the master",
        "board 5 (jack5 to jack8) is connected",
        "board 6 (jack9 to jack12) is missing",
        "board 7 (jack13 to jack16) is missing",
    ]


def test_a_lost_follower_never_stalls_the_master(stack):
    stack.power(False, 2)
    assert stack.send("cable5", sysex(20_000)) == {"jack2": RELEASE}
    assert stack.send("cable3", PRESS) == {"jack3": PRESS}
    assert "board 5 (jack5 to jack8) has reset or gone" in stack.console()


def test_a_follower_releases_its_notes_when_the_master_is_lost(stack):
    stack.power(False, 1)
    stack.wait(2000)
    assert stack.out() == {"jack5": RELEASE}
    stack.power(True, 1)
    assert stack.send("jack6", PRESS) == {"jack2": PRESS}


def test_a_follower_that_resets_rejoins_and_its_notes_are_released(stack):
    stack.power_cycle(2)
    assert stack.out() == {"jack2": RELEASE}
    assert stack.send("jack1", RELEASE) == {"jack5": RELEASE}
    assert [line for line in stack.console().splitlines() if "board 5" in line] == [
        "Bus: board 5 (jack5 to jack8) has reset or gone.",
        "Bus: board 5 (jack5 to jack8) is connected.",
    ]


@pytest.mark.parametrize("after_ms", [0, 1000, 3000], ids=["at once", "before it is missed", "after"])
def test_a_follower_that_comes_back_gets_the_releases_that_it_missed(stack, after_ms):
    stack.send("jack1", "91 01 40 81 01 00 B2 40 7F 93 02 40")
    stack.wait(2000)
    stack.power(False, 2)
    stack.wait(after_ms)
    stack.send("jack1", RELEASE + " B2 40 00 93 02 00")
    stack.power(True, 2)
    assert sorted(stack.messages()["jack5"]) == [RELEASE, "83 02 00", "B2 40 00"]


@pytest.mark.parametrize(
    ("wire", "source", "target", "way"),
    [((1, 2), "jack1", "jack5", "to"), ((2, 1), "jack6", "jack2", "from")],
)
def test_a_garbled_release_is_reported_and_made_good(stack, wire, source, target, way):
    stack.wiring.wires[wire].garble = lambda byte: None if byte == 0x3C else byte
    stack.play(source, RELEASE)
    stack.wait(600)
    assert stack.out() == {target: RELEASE}
    assert stack.console() == f"Bus: a frame {way} board 5 (jack5 to jack8) was garbled: check that wire.\n"


def test_noise_on_both_wires_ends_in_a_working_bus(stack):
    chance = random.Random(1)
    for wire in stack.wiring.wires.values():
        wire.garble = lambda byte: chance.randrange(256)
    stack.wait(4000)
    assert stack.out() == {"jack5": RELEASE, "jack2": RELEASE}
    for wire in stack.wiring.wires.values():
        wire.garble = None
    stack.wait(1100)
    assert stack.send(jack1=PRESS, jack6=PRESS) == {"jack5": PRESS, "jack2": PRESS}


def test_a_follower_with_the_wrong_id_is_named(stack):
    stack.boards[1].save("settings.toml", b"[bus]\nenabled = true\nid = 6\n")
    stack.wait(5000)
    assert "its pin has board 6, so check the id and the wiring" in status(stack)[1]
    assert "its pin has board 6" in stack.console()


def test_a_bad_pin_costs_only_its_board(make_sim):
    sim = make_sim(boards=2, settings="[bus]\nin = ['GP17', 'GP1']\n")
    assert sim.send("cable5", PRESS) == {"jack5": PRESS}
    assert "GP1 in use" in status(sim)[2]


def test_the_master_keeps_ports_only_for_the_boards_that_have_a_pin(make_sim):
    sim = make_sim(boards=2, settings="[bus]\nin = ['GP17']\n")
    assert sim.send("cable8", PRESS) == {"jack8": PRESS}
    assert (sim.ports[-1], len(status(sim))) == ("cable8", 2)
