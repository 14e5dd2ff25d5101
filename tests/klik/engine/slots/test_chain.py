"""Slots that call slots, copy into inputs and feed virtual ports, and the limits that end every loop."""

import pytest

from helpers.patching import Synths, complaints, on_jack2, plugin, toml

UP, NOTE = "NOTECHG up 1", "90 3C 40"
SELECT = "MSGFLTR channel select 1 1"


def notes(*numbers):
    return " ".join(f"90 {0x3C + number:02X} 40" for number in numbers)


CASES = {
    "a called slot returns": (on_jack2("SLOTCHN 2", "CHANMAP map 1 2", slot2=[UP]), {"cable2": "91 3D 40"}),
    "called twice it runs twice": (on_jack2("SLOTCHN 2", "SLOTCHN 2", slot2=[UP]), {"cable2": notes(2)}),
    "a drop in it is a drop": (on_jack2("SLOTCHN 2", slot2=["NOTERNG 0 1"]), {}),
    "a slot that calls itself": (on_jack2(UP, "SLOTCHN 1", UP), {"cable2": notes(2)}),
    "two that call each other": (on_jack2(UP, "SLOTCHN 2", slot2=["SLOTCHN 1", UP]), {"cable2": notes(2)}),
    "select lets a match go on": (on_jack2(SELECT, UP), {"cable2": notes(1)}),
    "select keeps earlier changes": (on_jack2("CHANMAP map 1 2", SELECT, UP), {"cable2": "91 3C 40"}),
    "select by type": (on_jack2(UP, "MSGFLTR type select realtime", UP), {"cable2": notes(1)}),
    "select by status": (on_jack2("MSGFLTR status select program", UP), {"cable2": NOTE}),
    "select leaves the calling slot too": (
        on_jack2("SLOTCHN 2", UP, slot2=["MSGFLTR channel select 2 2", UP]),
        {"cable2": NOTE},
    ),
    "select does not skip a virtual port's slot": (
        toml(
            jack2={"slot": 1, "to": ["virtual1"]},
            virtual1={"slot": 2, "to": ["jack3"]},
            slot1=["MSGFLTR channel select 2 2", UP],
            slot2=["NOTECHG up 5"],
        ),
        {"jack3": notes(5)},
    ),
    "one slot on a port and its virtual port": (
        toml(
            jack2={"slot": 1, "to": ["virtual1", "jack3"]}, virtual1={"slot": 1, "to": ["jack3"]}, slot1=[UP]
        ),
        {"jack3": notes(2, 1)},
    ),
    "a copy goes first": (on_jack2(UP, "LOOPBCK same voice", UP), {"cable2": notes(1, 2)}),
    "a copy takes the slot and routes of its input": (
        on_jack2(UP, "LOOPBCK cable voice 3", cable3={"slot": 2}, slot2=["NOTECHG up 5"]),
        {"cable2": notes(1), "jack3": notes(6)},
    ),
    "two inputs that copy to each other": (
        on_jack2("LOOPBCK jack voice 3", jack3={"slot": 2}, slot2=[UP, "LOOPBCK jack voice 2"]),
        {"cable2": notes(1, 0), "cable3": notes(1)},
    ),
    "a virtual port that copies back to its source": (
        toml(
            jack2={"to": ["virtual1", "cable2"]},
            virtual1={"slot": 1, "to": ["jack3"]},
            slot1=[UP, "LOOPBCK jack voice 2"],
        ),
        {"jack3": notes(1, 1), "cable2": notes(1, 0)},
    ),
    "a channel takes another input's routes": (
        on_jack2("CHANMAP port 1 4", UP, jack4={"slot": 2}, slot2=["NOTECHG up 5"]),
        {"cable4": notes(1)},
    ),
    "those routes hold past an empty slot": (on_jack2("CHANMAP port 1 4", "SLOTCHN 2"), {"cable4": NOTE}),
    "those routes hold for a chord in a called slot": (
        on_jack2("CHANMAP port 1 4", "SLOTCHN 2", slot2=["CHORD fifth"]),
        {"cable4": notes(0, 7)},
    ),
    "those routes hold for echoes": (on_jack2("CHANMAP port 1 4", "ECHO 1 1 100"), {"cable4": notes(0, 0)}),
    "those routes are not a copy's": (
        on_jack2("CHANMAP port 1 4", "LOOPBCK jack voice 3"),
        {"cable3": NOTE, "cable4": NOTE},
    ),
    "the routes of an input that is not there": (on_jack2("CHANMAP port 1 16"), {}),
    "the deepest chain": (
        on_jack2(
            *[UP] * 7,
            "SLOTCHN 2",
            **{f"slot{slot}": [UP] * 7 + [f"SLOTCHN {slot % 8 + 1}"] for slot in range(2, 9)},
        ),
        {"cable2": notes(56)},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_ways(make_sim, name):
    settings, expected = CASES[name]
    sim, synths = make_sim(settings=settings), Synths()
    assert sim.send("jack2", NOTE) == expected
    sim.play("jack2", "80 3C 00")
    sim.settle()
    synths.hear(
        {port: [text[at : at + 8] for at in range(0, len(text), 9)] for port, text in expected.items()}
    )
    assert not synths.hear(sim.messages())
    assert complaints(sim) == []


def test_a_sysex_is_copied_whole_and_not_taken_for_a_command(make_sim):
    factory_reset = "F0 77 77 78 06 04 F7"
    sim = make_sim(settings=on_jack2("LOOPBCK cable sysex 1"))
    assert sim.send("jack2", factory_reset + " C0 01") == {
        "jack1": factory_reset,
        "cable2": factory_reset + " C0 01",
    }


def test_each_input_has_its_own_state_in_a_shared_slot(make_sim):
    sim = make_sim(settings=on_jack2("CLKDIVD 2", jack3={"slot": 1}))
    assert sim.send("jack2", "F8") == {"cable2": "F8"}
    assert sim.send(jack2="F8", jack3="F8") == {"cable3": "F8"}


def test_a_message_may_become_64(make_sim):
    sim = make_sim(settings=on_jack2("CHANCPY 1 1 16", "CHORD seventh"))
    sim.play("jack2", NOTE)
    sim.settle()
    assert len(set(sim.messages()["cable2"])) == 64
    assert complaints(sim) == []


EXPLOSIONS = {
    "chords of chords": on_jack2(*["CHORD seventh"] * 8),
    "copies of copies": on_jack2(*["CHANCPY any 1 16"] * 8),
    "every slot calls every slot": toml(
        jack2={"slot": 1},
        **{
            f"slot{n}": ["CHORD fifth"] + [f"SLOTCHN {m}" for m in range(1, 9) if m != n] for n in range(1, 9)
        },
    ),
    "every virtual port copies to every other": toml(
        jack2={"to": ["virtual1"]},
        **{f"virtual{n}": {"slot": n, "to": ["cable2"]} for n in range(1, 9)},
        **{f"slot{n}": [f"LOOPBCK virtual all {m}" for m in range(1, 9)] for n in range(1, 9)},
    ),
    "echoes of echoes": on_jack2(*["ECHO 1 8 100"] * 8),
    "a pipe that sends without end": on_jack2("FLOOD"),
}


@pytest.mark.parametrize("name", EXPLOSIONS)
def test_copies_are_limited_and_all_are_released(make_sim, name):
    flood = plugin("while True:\n    send(status, first, second)")
    sim, synths = make_sim(settings=EXPLOSIONS[name], files={"pipes/flood.py": flood}), Synths()
    sim.play("jack2", NOTE)
    sim.wait(1500)
    assert synths.hear(sim.messages())
    assert synths.presses <= 64 or "echo" in name
    sim.play("jack2", "80 3C 00")
    sim.wait(3000)
    assert not synths.hear(sim.messages())
    assert sim.send("jack3", NOTE) == {"cable3": NOTE}
    assert len(sim.board.resets) == 1
    assert 1 <= len(complaints(sim)) <= 2
