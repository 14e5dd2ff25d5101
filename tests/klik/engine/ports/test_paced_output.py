from itertools import pairwise

import pytest

from circuitklik.sim.hardware.usb_devices import MidiDevice
from helpers.patching import toml
from helpers.traffic import controllers, counters, still_down, sysex

BYTE_MS = 0.32
JACKS = {"UART": (1, 1), "PIO": (3, 1), "bus": (5, 2)}  # its number, and how many boards


def slow(make_sim, kind="UART", tables=None, **pace):
    number, boards = JACKS[kind]
    jack = f"jack{number}"
    settings = toml(**{"cable1": {"to": [jack]}, jack: pace, **(tables or {})})
    return make_sim(settings=settings, boards=boards), jack


def heard(sim, jack, duration_ms):
    sim.wait(duration_ms)
    return sim.timed()[jack]


def test_nothing_is_loaded_for_jacks_at_full_speed(make_sim):
    sim = make_sim(settings=toml(jack1={"sysex_pause_ms": 0, "bytes_per_second": 0}))
    assert "klik.engine.ports.output" in sim.board.modules
    assert "klik.engine.ports.paced_output" not in sim.board.modules


@pytest.mark.parametrize("kind", JACKS)
def test_a_bank_larger_than_all_buffers_arrives_whole_with_a_pause_after_each_sysex(make_sim, kind):
    sim, jack = slow(make_sim, kind, sysex_pause_ms=40)
    bank = [sysex(400, maker) for maker in range(1, 18)]
    sim.play("cable1", " ".join(bank))
    timed = heard(sim, jack, 3200)
    assert [message for _, message in timed] == bank
    pauses = [later - earlier - 400 * BYTE_MS for (earlier, _), (later, _) in pairwise(timed)]
    assert min(pauses) >= 40
    assert max(pauses) < 50


@pytest.mark.parametrize("kind", JACKS)
@pytest.mark.parametrize("rate", [100, 1000, 2500])
def test_the_byte_rate_is_kept_to(make_sim, kind, rate):
    sim, jack = slow(make_sim, kind, bytes_per_second=rate)
    sim.play("cable1", "F6 " + sysex(rate // 2))
    (start, _), (end, message) = heard(sim, jack, 700)
    assert message == sysex(rate // 2)
    assert 498 <= end - start < 525


def test_a_jack_of_the_host_port_is_paced_too(make_sim):
    tables = {"host": {"enabled": True}, "cable1": {"to": ["jack5"]}, "jack5": {"sysex_pause_ms": 200}}
    sim = make_sim(settings=toml(**tables))
    sim.board.host_socket.plug(synth := MidiDevice(), 0)
    sim.wait(700)
    sim.play("cable1", " ".join([sysex(20)] * 3))
    sim.wait(150)
    for count in (1, 2, 3):
        assert synth.received[0] == bytes.fromhex(sysex(20)) * count
        sim.wait(220)


@pytest.mark.parametrize("kind", JACKS)
def test_notes_wait_out_the_pause_but_realtime_does_not(make_sim, kind):
    sim, jack = slow(make_sim, kind, sysex_pause_ms=300)
    sim.play("cable1", f"{sysex(6)} {sysex(7)} 90 3C 40")
    sim.play("cable1", "FA F8", 50)
    assert [message for _, message in heard(sim, jack, 60)] == [sysex(6), "FA", "F8"]
    assert [message for _, message in heard(sim, jack, 700)] == [sysex(7), "90 3C 40"]


def test_a_clock_keeps_time_through_a_bank(make_sim):
    clock = {"clock1": {"run": True, "bpm": 125.0}, "virtual1": {"to": ["jack1"]}}
    sim, jack = slow(make_sim, tables=clock, sysex_pause_ms=100, bytes_per_second=1000)
    sim.out()
    sim.play("cable1", " ".join([sysex(100)] * 4))
    timed = heard(sim, jack, 1000)
    assert [message for _, message in timed if message != "F8"] == [sysex(100)] * 4
    ticks = [time for time, message in timed if message == "F8"]
    assert max(later - earlier for earlier, later in pairwise(ticks)) < 23


def test_continue_does_not_pass_its_song_position(make_sim):
    sim, jack = slow(make_sim, sysex_pause_ms=100)
    played = [sysex(6), "F2 10 00", "FB", "F8"]
    sim.play("cable1", " ".join(played))
    assert [message for _, message in heard(sim, jack, 200)] == played


@pytest.mark.parametrize("kind", JACKS)
def test_the_computer_is_held_back_for_short_messages_too(make_sim, kind):
    sim, jack = slow(make_sim, kind, bytes_per_second=2000)
    sim.play("cable1", " ".join(controllers(400)))
    assert [message for _, message in heard(sim, jack, 900)] == controllers(400)
    assert counters(sim, jack).dropped == 0


def test_a_reload_does_not_leave_a_release_behind_the_pauses(make_sim):
    sim, jack = slow(make_sim, tables={"jack2": {"to": ["jack1"]}}, sysex_pause_ms=2000)
    sim.play("jack2", "90 3C 40 " + " ".join([sysex(6)] * 5))
    sim.wait(100)
    sim.save("notes.txt", "set list")
    messages = sim.messages()[jack]
    assert messages[0] == "90 3C 40"
    assert still_down(messages) == set()
