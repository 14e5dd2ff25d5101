"""MIDI Time Code, as a receiver decodes it."""

from fractions import Fraction

import pytest

from helpers.patching import command, plugin, toml

RATES = {24: (0, 24), 25: (1, 25), 29.97: (2, Fraction(30000, 1001)), 30: (3, 30)}
STALL = {
    "pipes/stall.py": plugin("time.sleep(first * 128 + second)", handles="PITCH_BEND", setup="import time")
}


def with_time_code(make_sim, fps):
    settings = toml(
        device={"watchdog": False},
        clock1={"mtc": True, "fps": fps},
        virtual1={"to": ["jack1"]},
        jack2={"slot": 1},
        slot1=["STALL"],
    )
    return make_sim(settings=settings, files=STALL, bridge=False)


def decode(timed):
    """For every eight pieces in a row: when the first came, the rate's code, and (h, m, s, frames)."""
    found, pieces = [], []
    for time, message in timed:
        status, data = bytes.fromhex(message)
        assert status == 0xF1
        if data >> 4 == 0:
            pieces, began = [], time
        if data >> 4 == len(pieces):
            pieces.append(data & 15)
        if len(pieces) == 8:
            frames, seconds, minutes, hours = (pieces[at] | pieces[at + 1] << 4 for at in range(0, 8, 2))
            found.append((began, hours >> 5, (hours & 31, minutes, seconds, frames)))
            pieces = []
    return found


def frame_number(fps, hours, minutes, seconds, frames):
    assert (hours < 24, minutes < 60, seconds < 60, frames < round(fps)) == (True,) * 4
    whole_minutes = 60 * hours + minutes
    number = (60 * whole_minutes + seconds) * round(fps) + frames
    if fps != 29.97:
        return number
    assert seconds or frames > 1 or minutes % 10 == 0, "that frame is dropped"
    return number - 2 * (whole_minutes - whole_minutes // 10)


def check_against_the_wall_clock(fps, times, zero_ms):
    code, rate = RATES[fps]
    numbers = [frame_number(fps, *time) for _, _, time in times]
    assert numbers == list(range(numbers[0], numbers[0] + 2 * len(times), 2))
    assert {each for _, each, _ in times} == {code}
    assert [began - zero_ms for began, _, _ in times] == pytest.approx(
        [float(1000 * number / rate) for number in numbers], abs=1.5
    )


def zero_of(sim, fps):
    """When 00:00:00:00 was due, going by a time well after the start."""
    sim.wait(500)
    began, _, time = decode(sim.timed()["jack1"])[-1]
    return began - float(1000 * frame_number(fps, *time) / RATES[fps][1])


@pytest.mark.parametrize("fps", RATES)
def test_it_counts_from_zero_with_four_even_pieces_a_frame(make_sim, fps):
    sim = with_time_code(make_sim, fps)
    sim.wait(2500)
    timed = sim.timed()["jack1"]
    assert [int(message[3], 16) for _, message in timed] == [piece % 8 for piece in range(len(timed))]
    assert decode(timed)[0][2] == (0, 0, 0, 0)
    errors = [time - float(250 * piece / RATES[fps][1]) for piece, (time, _) in enumerate(timed)][-200:]
    assert max(errors) - min(errors) < 1.5


@pytest.mark.parametrize("fps", RATES)
def test_it_carries_into_minutes_and_hours_and_keeps_to_the_wall_clock(make_sim, fps):
    """Stalls bring it near each carry: it gives up the pieces of that time, but counts them."""
    sim = with_time_code(make_sim, fps)
    zero_ms = zero_of(sim, fps)
    for minutes in 1, 2, 10, 60:
        seconds = int((zero_ms + 60_000 * minutes - 700 - sim.now_ms) // 1000)
        sim.play("jack2", [0xE0, seconds >> 7, seconds & 127])
        sim.wait(1000 * seconds + 200)
        sim.out()
        sim.wait(2000)
        times = decode(sim.timed()["jack1"])
        check_against_the_wall_clock(fps, times, zero_ms)
        assert [60 * time[0] + time[1] for _, _, time in (times[0], times[-1])] == [minutes - 1, minutes]


def test_no_time_is_made_of_pieces_from_both_sides_of_a_stall(make_sim):
    sim = with_time_code(make_sim, 30)
    zero_ms = zero_of(sim, 30)
    for attempt in range(8):
        sim.play("jack2", "E0 00 01", 1608 * attempt)
    sim.wait(13_000)
    for began, _, time in decode(sim.timed()["jack1"]):
        assert -2 < began - zero_ms - 1000 * frame_number(30, *time) / 30 < 610


def test_it_runs_beside_the_clock_and_stops_by_itself(make_sim):
    sim = make_sim(settings=toml(clock2={"run": True}, virtual2={"to": ["cable1"]}))
    for on, statuses in (1, {"F1", "F8"}), (0, {"F8"}):
        sim.play("cable1", command(0x0C, 2, 1, on))
        sim.wait(1500)
        sim.out()
        sim.wait(200)
        assert {message[:2] for message in sim.messages()["cable1"]} == statuses
