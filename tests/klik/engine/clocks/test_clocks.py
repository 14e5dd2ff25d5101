"""The four MIDI clocks."""

from itertools import pairwise

import pytest

from helpers.patching import command, plugin, toml

HOUR_MS = 3_600_000
# Half a count of the 1024 Hz timer either way, and two passes of the simulated loop.
SPREAD_MS = 1.35
# Program n stalls the loop for n tenths of a second, and program 127 for six hours.
STALL = {
    "pipes/stall.py": plugin(
        "time.sleep(6 * 3600 if first == 127 else first / 10)", handles="PROGRAMS", setup="import time"
    )
}


def with_clock(make_sim, **clock):
    settings = toml(
        device={"watchdog": False},
        clock1={"run": True, **clock},
        virtual1={"to": ["cable1"]},
        jack2={"slot": 1},
        slot1=["STALL"],
    )
    sim = make_sim(settings=settings, files=STALL, bridge=False)
    sim.wait(300)
    return sim


def run(clock, on):
    return command(0x0C, 0, clock - 1, on)


def tempo(clock, bpm):
    tenths = round(bpm * 10)
    return command(0x0C, 1, clock - 1, tenths >> 8, tenths >> 4 & 15, tenths & 15)


def ticks(sim, duration_ms):
    sim.out()
    sim.wait(duration_ms)
    return [time for time, message in sim.timed()["cable1"] if message == "F8"]


def spread(times, bpm):
    """How far apart the earliest and the latest are, against a perfect clock."""
    errors = [time - number * 2500 / bpm for number, time in enumerate(times)]
    return max(errors) - min(errors)


@pytest.mark.parametrize("bpm", [10, 33.3, 120, 127.7, 300])
def test_every_tick_is_on_time(make_sim, bpm):
    times = ticks(with_clock(make_sim, bpm=bpm), 3000)
    assert len(times) == pytest.approx(bpm * 1.2, abs=1)
    assert spread(times, bpm) < SPREAD_MS


def test_it_is_as_steady_at_whatever_moment_it_starts(make_sim):
    sim = with_clock(make_sim, bpm=293.7)
    for number in range(12):
        sim.play("cable1", run(1, 0))
        sim.play("cable1", run(1, 1), 50 + 0.37 * number)
        sim.wait(150)
        assert spread(ticks(sim, 700), 293.7) < SPREAD_MS


def test_no_tick_moves_as_the_tick_counter_wraps(make_sim):
    sim = with_clock(make_sim, bpm=41.1)
    assert spread(ticks(sim, 68_000 - sim.now_ms), 41.1) < SPREAD_MS


def test_no_drift_over_a_day(make_sim):
    """Most of the day is spent in stalls, after which the clock works out each tick that it missed."""
    sim, period = with_clock(make_sim, bpm=11.3), 2500 / 11.3
    first = ticks(sim, 500)[0]
    for _ in range(4):
        sim.play("jack2", "C0 7F")
        sim.wait(6 * HOUR_MS + 500)
        for time in ticks(sim, 1000):
            assert abs((time - first + period / 2) % period - period / 2) < SPREAD_MS
    assert sim.now_ms > 24 * HOUR_MS


@pytest.mark.parametrize(("before", "after"), [(120, 121), (300, 40), (40, 300)])
def test_a_change_of_tempo_goes_straight_from_one_period_to_the_other(make_sim, before, after):
    sim = with_clock(make_sim, bpm=before)
    sim.send("cable1", tempo(2, 100))  # the first command takes time, to load its code
    sim.wait(300)
    sim.play("cable1", tempo(1, after), 333)
    times = ticks(sim, 1000)
    assert any(
        max(spread(times[: turn + 1], before), spread(times[turn:], after)) < SPREAD_MS
        for turn in range(2, len(times) - 2)
    )


def test_a_short_stall_loses_no_tick(make_sim):
    sim = with_clock(make_sim)
    sim.play("jack2", "C0 02", 100)
    times = ticks(sim, 1000)
    assert max(later - earlier for earlier, later in pairwise(times)) > 190
    assert times[-1] - times[0] == pytest.approx((len(times) - 1) * 2500 / 120, abs=SPREAD_MS)


def test_after_a_long_stall_only_600_ms_are_made_up(make_sim):
    sim = with_clock(make_sim)
    sim.play("jack2", "C0 1E", 100)
    times = ticks(sim, 4000)
    assert len(times) == pytest.approx(48 * 1.6, abs=2)
    assert spread(times[-30:], 120) < SPREAD_MS


def test_four_clocks_feed_their_own_virtual_ports_through_their_slots(make_sim):
    tables = {f"clock{number}": {"run": True, "bpm": 60 * number} for number in range(1, 5)}
    tables |= {f"virtual{number}": {"to": [f"jack{number}"], "slot": number} for number in range(1, 5)}
    sim = make_sim(settings=toml(**tables, slot4=["CLKDIVD 6"]))
    sim.out()
    sim.wait(2000)
    counts = {port: len(messages) for port, messages in sim.messages().items()}
    assert counts == pytest.approx({"jack1": 48, "jack2": 96, "jack3": 144, "jack4": 32}, abs=1)


def test_no_start_or_stop_by_default(make_sim):
    sim = with_clock(make_sim)
    sim.play("cable1", run(1, 0))
    sim.wait(1000)
    assert set(sim.messages()["cable1"]) == {"F8"}
    sim.wait(1000)
    assert sim.out() == {}


@pytest.mark.parametrize("ending", ["command", "reload"])
def test_start_comes_before_the_first_tick_and_stop_after_the_last(make_sim, ending):
    sim = make_sim(settings=toml(clock1={"run": True, "start_stop": True}, virtual1={"to": ["jack2"]}))
    sim.play("cable1", run(1, 1) + tempo(1, 90))
    sim.wait(1000)
    if ending == "command":
        sim.play("cable1", run(1, 0))
        sim.wait(200)
    else:
        sim.save("settings.toml", toml(virtual1={"to": ["jack2"]}))
    first, *between, last = sim.messages()["jack2"]
    assert (first, set(between), last) == ("FA", {"F8"}, "FC")


def test_the_first_tick_comes_one_period_after_start(make_sim):
    sim = with_clock(make_sim, run=False, bpm=100, start_stop=True)
    sim.play("cable1", run(1, 1) + run(1, 0))
    sim.wait(1000)
    sim.out()
    sim.play("cable1", run(1, 1))
    sim.wait(200)
    (start_at, start), (tick_at, tick) = sim.timed()["cable1"][:2]
    assert (start, tick, tick_at - start_at) == ("FA", "F8", pytest.approx(25, abs=2))


def test_ticks_stay_on_time_inside_a_long_sysex_on_a_jack(make_sim):
    sim = make_sim(settings=toml(clock1={"run": True}, virtual1={"to": ["jack1"]}))
    dump = "F0 " + "01 " * 2000 + "F7"
    sim.wait(300)
    sim.out()
    sim.play("cable1", dump)
    sim.wait(900)
    heard = sim.timed()["jack1"]
    assert [message for _, message in heard if message != "F8"] == [dump]
    assert spread([time for time, message in heard if message == "F8"], 120) < 6
