"""What the recordings leave out."""

import re
from random import Random

import pytest

from circuitklik.board.shipped import root
from circuitklik.sim.board import State
from helpers.traffic import commands, controllers, hexed, routes, seeds, sysex
from klik import VERSION

NOTE = "90 3C 40"
ACKS = commands("06 02")
DUMP = commands("05 7F 00 00 00")
JACK2_TO_CABLE4 = commands("0F 01 01 01 00 03")
V1 = '[sysex]\ndialect = "v1"\n'


def ack(code):
    return commands(f"06 03 {code:02X}")


def avr(body):
    return f"F0 77 77 77 {body} F7"


def goes_to(sim, port):
    return sorted(sim.send(port, "F6"))


def test_the_identity_reply_carries_the_version(sim):
    major, minor, patch = map(int, VERSION.split("."))
    reply = f"F0 7E 7F 06 02 77 00 01 00 78 {hexed(major, minor * 10 + patch)} 00 00 F7"
    assert sim.send("jack1", commands("06 01")) == {"jack1": reply}


def test_on_other_ports_a_command_is_ordinary_sysex(sim):
    assert sim.send(jack2=ACKS, cable2=ACKS) == {"cable2": ACKS, "jack2": ACKS}


@pytest.mark.parametrize(
    ("allowed", "obeyed"), [("all", ["cable1", "jack1"]), ("usb", ["cable1"]), ("none", [])]
)
def test_a_port_that_is_locked_out_passes_commands_on(make_sim, allowed, obeyed):
    sim = make_sim(settings=f'[sysex]\ncommands = "{allowed}"\n')
    for port, other in ("jack1", "cable1"), ("cable1", "jack1"):
        sent = f"{JACK2_TO_CABLE4} {avr('0D 01 00')}"
        assert sim.send(port, sent) == ({} if port in obeyed else {other: sent})
        assert goes_to(sim, "jack2") == (["cable4"] if port in obeyed else ["cable2"])


def test_the_two_ports_have_a_parser_each(sim):
    sim.send("jack1", "F0 77 77 78 0F 01 01")
    sim.send("cable1", commands("0F 01 01 02 00 00"))
    sim.send("jack1", "01 00 03 F7")
    assert (goes_to(sim, "jack2"), goes_to(sim, "jack3")) == (["cable4"], ["cable1"])


def test_clock_inside_a_command_goes_on_its_way(sim):
    assert sim.send("jack1", "F0 77 F8 77 78 0F 01 01 F8 01 00 03 F7") == {"cable1": "F8 F8"}
    assert goes_to(sim, "jack2") == ["cable4"]


@pytest.mark.parametrize("end", ["F6", "F0 F7", ""], ids=["a status", "a sysex", "silence"])
def test_a_command_cut_short_is_ignored(sim, end):
    sim.send("jack1", ACKS)
    sim.play("jack1", JACK2_TO_CABLE4.removesuffix("F7") + end)
    sim.wait(700)
    assert sim.send("jack1", "F7") == ({"cable1": end} if end else {})
    assert goes_to(sim, "jack2") == ["cable2"]


def test_a_reply_waits_for_a_sysex_that_is_passing(sim):
    sim.send("jack1", "F0 01 02 03")
    assert sim.send("cable1", ACKS) == {}
    assert sim.send("jack1", "F7") == {"cable1": f"F0 01 02 03 F7 {ack(0)}"}


REFUSED = {
    "0B 7F": 1,
    "0B 00 41 00": 1,
    "0B 00" + " 41" * 200: 2,
    "0B 01 00 00 00 10 00 00 00 00": 1,
    "0C 01 7F 00 06 03": 1,
    "0F 01 01 00 01 00 04": 3,
    "11 00 02 01 00 09": 1,
    "11 01 00 01 40 00 00 00 00": 1,
    "11 01 00 01 06 01 0F 04 00": 1,
    "60": 1,
    "60 00 00": 2,
    "60 01": 2,
    "60 01 10 00": 3,
    "60 01 00 10": 1,
    "60 01 00" + " 01" * 100: 2,
    "60 02 00": 2,
    "60 02 04 01": 3,
    "60 02 00 00": 1,
    "60 02 00 10": 1,
    "60 03 04 00 00": 3,
    "60 03 00 04 00": 1,
    "60 03 00 00 02": 1,
    "60 04": 1,
}


def test_a_refused_command_has_its_code_and_changes_nothing(sim):
    sim.send("cable1", ACKS)
    before = sim.send("cable1", DUMP)
    for body, code in REFUSED.items():
        assert sim.send("cable1", commands(body)) == {"cable1": ack(code)}, body
    assert sim.send("cable1", DUMP) == before


def test_function_60_sets_what_the_original_cannot_and_forgets_it(sim):
    extras = commands("60 01 00 01 0F", "60 01 02", "60 02 03 05", "60 03 01 02 01")
    sim.send("cable1", extras)
    assert extras in sim.send("cable1", DUMP)["cable1"]
    assert sim.send("jack1", "C0 01 C2 01") == {"cable1": "C1 01 CF 01"}
    sim.send("cable1", commands("60 00", "60 7F"))
    assert sim.send("cable1", DUMP)["cable1"].count("78 60") == 2


def test_the_web_configurators_burst(make_sim):
    sim = make_sim(settings=routes(jack3="cable1"))
    played = " ".join(controllers(100))
    burst = [
        hexed(0x0F, 1, kind, port, target_kind, *[3 - port % 4] * (kind != target_kind or kind == 0))
        for kind in (1, 0)
        for port in range(16)
        for target_kind in (1, 0)
    ]
    sim.play("jack3", played)
    sim.play("cable1", commands(*burst), after_ms=20)
    sim.settle()
    out = sim.out()
    assert f"{out['cable1']} {out.get('cable2', '')}".strip() == played
    for number in range(1, 5):
        assert goes_to(sim, f"jack{number}") == [f"cable{5 - number}"]
        assert goes_to(sim, f"cable{number}") == [f"cable{5 - number}", f"jack{5 - number}"]
    assert commands("0F 01 01 00 00 03") in sim.send("cable1", DUMP)["cable1"]


@pytest.mark.parametrize(("port", "pairs"), [("cable1", 400), ("jack1", 100)])
def test_each_command_of_a_burst_is_acknowledged_in_order(sim, port, pairs):
    burst = commands("0E 02 01", "0E 03 09") + " "
    assert sim.send(port, f"{ACKS} {burst * pairs}") == {port: " ".join([ack(0), *[ack(0), ack(3)] * pairs])}


@pytest.mark.parametrize(
    ("sent", "state"),
    [
        (commands("0A"), State.RUNNING),
        (avr("0A"), State.RUNNING),
        (avr("09"), State.BOOTLOADER),
        (commands("06 09"), State.BOOTLOADER),
    ],
)
def test_resets(sim, sent, state):
    sim.send("cable1", sent)
    assert sim.wait_until(lambda: sim.board.state is State.BOOTLOADER or sim.board.starts > 1)
    assert sim.board.state is state


def test_v1s_function_9_is_no_bootloader(sim):
    sim.send("cable1", commands("09"))
    sim.wait(200)
    assert (sim.board.state, sim.board.starts) == (State.RUNNING, 1)


def test_older_commands_get_no_ack(sim):
    sim.send("cable1", ACKS)
    assert sim.send("cable1", f"{commands('0B 41', '0E 11 02 01', '0E 51 02 01')} {avr('0D 01 02')}") == {}


def test_the_dialect_decides_what_the_shared_route_command_means(make_sim):
    either = commands("0F 01 01 01 01 03")
    for settings, targets in ("", ["cable2", "jack4"]), (V1, ["cable1", "jack1", "jack2"]):
        sim = make_sim(settings=settings)
        sim.send("cable1", either)
        assert goes_to(sim, "jack2") == targets


def test_v1_switches_thru_on_for_some_types_and_off_again(make_sim):
    sim = make_sim(settings=V1)
    sim.send("cable1", commands("0E 21 0C 01"))
    sim.wait(15_200)
    assert sim.send("jack2", "C0 01 F8") == {"jack3": "C0 01", "jack4": "C0 01", "cable2": "F8"}
    sim.send("jack1", commands("0E 0F 0F 01"))
    assert sim.send("jack2", "C0 01") == {"cable2": "C0 01"}


def test_the_avr_map_applies_before_the_slot_and_only_to_the_first_ports(make_sim):
    sim = make_sim(settings='[jack1]\nslot = 1\n[slot1]\npipes = ["CHANMAP map 5 9"]\n')
    sim.send("cable1", avr("0D 01 10 11 05 00"))
    assert sim.send(jack1=NOTE, jack2=NOTE) == {"cable1": "98 3C 40 9F 3C 40", "cable2": NOTE}
    sim.send("cable1", avr("0D 7F"))
    assert sim.send("jack1", "80 3C 00 C0 01") == {"cable1": "88 3C 00 8F 3C 00 C0 01"}


def test_changing_the_bus_restarts_the_board_once_commands_have_ended(sim):
    sim.send("cable1", commands("10 01 05", "10 01 04", "10 00 01"))
    for _ in range(3):
        sim.wait(1000)
        sim.send("cable1", JACK2_TO_CABLE4)
    assert sim.board.starts == 1
    assert sim.wait_until(lambda: sim.board.starts > 1)


def random_command(random):
    """Mostly near to a real one, but never one that resets the board."""
    function = random.choice([5, 6, 0x0B, 0x0C, 0x0D, 0x0E, 0x0E, 0x0F, 0x0F, 0x11, 0x11, 0x11, 0x60, 0x7F])
    values = [0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 8, 0x0F, 0x10, 0x21, 0x7F]
    data = random.choices(values, k=random.choice([*range(10), 70]))
    if function == 6 and data in ([0], [4], [8]):
        data = [1]
    return hexed(0xF0, 0x77, 0x77, random.choice([0x78] * 6 + [0x77]), function, *data, 0xF7)


@pytest.mark.parametrize("seed", seeds(2))
def test_no_bytes_on_the_command_ports_upset_the_firmware(make_sim, seed):
    random = Random(seed)
    sim = make_sim(settings=V1 * (seed % 2))
    sim.console()
    sim.send("cable1", ACKS)
    for _ in range(700):
        port = random.choice(["cable1"] * 9 + ["jack1"])
        sim.play(port, random_command(random) if random.random() < 0.9 else random.randbytes(9))
    sim.settle()
    sim.wait(2000)
    assert not [text for heard in sim.messages().values() for text in heard if text.startswith("?")]
    assert "Fault" not in sim.console()
    sim.power_cycle()
    sim.send("cable1", commands("06 04"))
    assert sim.wait_until(lambda: sim.board.starts > 2)
    sim.settle()
    sim.out()
    assert sim.send("jack1", sysex(50)) == {"cable1": sysex(50)}


def test_the_manuals_example(sim):
    page = (root() / "docs/sysex.md").read_text(encoding="utf-8")
    lines = re.findall(r"^([<>]) ~ (.*?) F7", page, re.MULTILINE)
    sent, replies = (commands(*(body for way, body in lines if way == arrow)) for arrow in "><")
    assert sim.send("cable1", sent) == {"cable1": replies}
    assert sim.send("jack1", NOTE) == dict.fromkeys(["cable1", "jack2", "jack3"], "90 48 40")
