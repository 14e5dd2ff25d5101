import pytest

from helpers.patching import Synths, complaints, on_jack2


def play(sim, *timed):
    """Play (ms, message) pairs into jack2, and return what cable2 hears, timed from its first message."""
    for after_ms, message in timed:
        sim.play("jack2", message, after_ms)
    sim.wait(timed[-1][0] + 3000)
    heard = sim.timed()["cable2"]
    # ticks_ms runs off a counter of 1024 Hz, and so is up to 2 ms off
    return [(pytest.approx(time - heard[0][0], abs=2), message) for time, message in heard]


@pytest.mark.parametrize("pipe", ["ECHO 25 2 50", "ECHO raw 19 02 32 00"])
def test_each_echo_is_later_softer_and_as_long(make_sim, pipe):
    assert play(make_sim(settings=on_jack2(pipe)), (0, "92 3C 64"), (100, "82 3C 11")) == [
        (0, "92 3C 64"),
        (100, "82 3C 11"),
        (250, "92 3C 32"),
        (350, "82 3C 11"),
        (500, "92 3C 19"),
        (600, "82 3C 11"),
    ]


def test_three_repeats_by_default_and_none_is_silent(make_sim):
    heard = play(make_sim(settings=on_jack2("ECHO 10")), (0, "90 3C 02"), (50, "90 3C 00"))
    assert [message[-2:] for _, message in heard] == ["02", "00", "01", "00", "01", "00", "01", "00"]


def test_only_notes_are_echoed(make_sim):
    heard = play(make_sim(settings=on_jack2("ECHO 10")), (0, "A0 3C 01"), (10, "B0 01 02"), (20, "F8"))
    assert [message for _, message in heard] == ["A0 3C 01", "B0 01 02", "F8"]


def test_echoes_pass_the_pipes_that_follow_and_not_those_before(make_sim):
    sim = make_sim(settings=on_jack2("NOTECHG up 1", "ECHO 10 1 100", "CHANMAP map 1 2"))
    heard = play(sim, (0, "90 3C 40"), (50, "80 3C 00"))
    assert [message for _, message in heard] == ["91 3D 40", "81 3D 00"] * 2


def test_echoes_keep_time_across_the_wrap_of_the_tick_counter(make_sim):
    sim = make_sim(settings=on_jack2("ECHO 100 2 100"))
    sim.wait(64_000 - sim.now_ms)
    assert play(sim, (0, "90 3C 40")) == [(0, "90 3C 40"), (1000, "90 3C 40"), (2000, "90 3C 40")]


def test_a_ten_finger_chord_is_echoed_in_full(make_sim):
    sim, synths = make_sim(settings=on_jack2("ECHO 50 8")), Synths()
    for status in 0x90, 0x80:
        sim.play("jack2", [byte for note in range(60, 70) for byte in (status, note, 100)])
        sim.wait(100)
    sim.wait(5000)
    assert not synths.hear(sim.messages())
    assert synths.presses == 10 * 9
    assert complaints(sim) == []


def test_more_echoes_than_can_wait_are_dropped_and_none_hangs(make_sim):
    sim, synths = make_sim(settings=on_jack2("ECHO 50 8")), Synths()
    for status in 0x90, 0x80:
        sim.play("jack2", [byte for note in range(100) for byte in (status, note, 100)])
        sim.wait(1200)
    sim.wait(5000)
    assert not synths.hear(sim.messages())
    assert 100 < synths.presses < 900
    assert sim.console().count("dropped") == 1
