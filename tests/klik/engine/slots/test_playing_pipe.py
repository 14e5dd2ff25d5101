"""Pipes that keep keys and play notes of their own."""

import pytest

from helpers.patching import (
    CABLE,
    JACK,
    VIRTUAL,
    Synths,
    add_pipe,
    attach,
    clear_slot,
    on_jack2,
    plugin,
    route,
    toml,
)

FILES = {
    # It moves each message by another amount, so a release never matches its press.
    "pipes/wander.py": plugin(
        "count[0] += 1\nsend(status, first + count[0] % 7, second)", setup="count = [0]", pipe_id=0x41
    ),
    "pipes/tick.py": plugin(
        "count[0] += 1\nsend(0x99 if count[0] % 2 else 0x89, 37, 64)",
        setup="count = [0]",
        handles="CLOCK",
        pipe_id=0x42,
    ),
    "pipes/tobend.py": plugin("send(0xE0, 0, second if status >= 0x90 else 64)", pipe_id=0x43),
    "pipes/legato.py": plugin(
        """\
if keys:
    send(0x80, keys[-1], 0)
if status >= 0x90 and second:
    keys.append(first)
elif first in keys:
    keys.remove(first)
if keys:
    send(0x90, keys[-1], 64)""",
        setup="keys = []",
        pipe_id=0x44,
    ),
}
ARPEGGIO = {
    "clock1": {"run": True},
    "jack2": {"to": ["virtual1"]},
    "virtual1": {"slot": 1, "to": ["cable2"]},
}


def listen(sim, synths, duration_ms):
    """How many notes begin in this time."""
    before = synths.presses
    sim.wait(duration_ms)
    synths.hear(sim.messages())
    return synths.presses - before


@pytest.mark.parametrize("keeper", ["ARP up", "ECHO 5", "LEGATO"])
@pytest.mark.parametrize(
    "before", ["VLSPLIT 1 6", "MSGFLTR status exclude note-off", "WANDER", "CHORD major", "ECHO 7"]
)
def test_a_pipe_sees_the_release_of_each_press_whatever_comes_before_it(make_sim, before, keeper):
    sim, synths = make_sim(settings=toml(**ARPEGGIO, slot1=[before, keeper]), files=FILES), Synths()
    sim.play("jack2", "90 3C 40 90 3E 40")
    sim.play("jack2", "80 3E 00", 300)
    sim.play("jack2", "80 3C 00", 400)
    assert listen(sim, synths, 1000) >= 2
    assert listen(sim, synths, 300) == 0
    assert not synths.sounding


@pytest.mark.parametrize(
    "edit",
    [
        route(JACK, 2, VIRTUAL),
        route(VIRTUAL, 1, CABLE, 3),
        attach(VIRTUAL, 1, 0),
        clear_slot(1),
        add_pipe(1, 1, 0, 5),
        add_pipe(2, 1, 0, 5) + attach(JACK, 2, 2),
    ],
    ids=["keys taken away", "other output", "slot detached", "slot cleared", "pipe added", "keys transposed"],
)
def test_an_arpeggio_ends_with_its_keys_whatever_has_changed(make_sim, edit):
    sim, synths = make_sim(settings=toml(**ARPEGGIO, slot1=["ARP up 1/16 1 100"])), Synths()
    sim.play("jack2", "90 3C 40 90 3E 40")
    sim.play("cable1", edit, 300)
    sim.play("jack2", "80 3C 00 80 3E 00", 900)
    assert listen(sim, synths, 1000) >= 2
    assert listen(sim, synths, 300) == 0
    assert not synths.sounding


def test_an_arpeggio_and_an_echo_play_on_while_another_input_is_edited(make_sim):
    settings = toml(**ARPEGGIO, jack3={"slot": 2}, slot1=["ARP up"], slot2=["ECHO 100 1"])
    sim, synths = make_sim(settings=settings), Synths()
    sim.play("jack2", "90 3C 40")
    sim.play("jack3", "90 30 40")
    sim.play("cable1", add_pipe(3, 1, 0, 5) + attach(JACK, 4, 3), 100)
    listen(sim, synths, 600)
    assert listen(sim, synths, 1000) == 8 + 1


def test_a_note_played_by_the_clock_ends_when_its_pipe_is_taken_away(make_sim):
    sim = make_sim(settings=on_jack2("TICK"), files=FILES)
    assert sim.send("jack2", "F8") == {"cable2": "99 25 40"}
    assert sim.send("cable1", clear_slot(1)) == {"cable2": "89 25 00"}


def test_a_pipe_may_answer_a_release_with_something_else(make_sim):
    sim = make_sim(settings=on_jack2("TOBEND"), files=FILES)
    assert sim.send("jack2", "90 3C 70 80 3C 00 90 3C 71") == {"cable2": "E0 00 70 E0 00 40 E0 00 71"}


def test_a_pipe_may_go_back_to_a_key_that_is_still_held(make_sim):
    sim, synths = make_sim(settings=on_jack2("LEGATO"), files=FILES), Synths()
    for played, sounding in ("90 3C 40", [60]), ("90 3E 40", [62]), ("80 3E 00", [60]), ("80 3C 00", []):
        sim.play("jack2", played)
        listen(sim, synths, 10)
        assert [note for _, _, note in synths.sounding] == sounding
