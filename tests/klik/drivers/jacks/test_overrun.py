"""While the flash is written, interrupts are off for longer than a UART's FIFO lasts."""

import pytest

from helpers.patching import toml
from helpers.traffic import controllers, counters, hexed, stall, still_down, sysex

PRESSES = " ".join(hexed(0x90, key, 64) for key in range(100))
RELEASES = " ".join(hexed(0x80, key, 0) for key in range(100))


def erase_nvm(sim):
    for byte in b"\0\xff":
        sim.board.nvm[0] = byte
    yield


WRITERS = {
    "the computer": lambda sim: sim.board.save("notes.txt", b"set list"),
    "the firmware": lambda sim: sim.device.jobs.tasks.add(erase_nvm(sim)),
}


@pytest.fixture(params=["pico", "pico2"])
def sim(make_sim, request):
    sim = make_sim(board=request.param, settings=toml(device={"autoreload": False}))
    sim.console()
    return sim


def interrupt(sim, jack, data, writer="the computer", after_ms=10):
    sim.play(jack, data)
    sim.wait(after_ms)
    WRITERS[writer](sim)
    sim.wait(500)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("number", [1, 2])
def test_lost_releases_are_counted_said_and_made_up_for(sim, number, writer):
    sim.play(f"jack{number}", PRESSES)
    sim.settle()
    interrupt(sim, f"jack{number}", RELEASES[: len(RELEASES) // 2], writer)
    assert still_down(sim.messages()[f"cable{number}"]) == set()
    assert counters(sim, f"jack{number}").overruns == 1
    assert sim.console().count(f"jack{number} lost bytes") == 1


@pytest.mark.parametrize("after_ms", [3, 4, 5])
def test_no_note_is_made_up_or_left_sounding_from_the_bytes_round_the_gap(sim, after_ms):
    interrupt(
        sim,
        "jack2",
        "90" + "".join(f" {key:02X} 7F {key:02X} 00" for key in range(1, 120)),
        after_ms=after_ms,
    )
    heard = sim.messages()["cable2"]
    assert still_down(heard) == set()
    assert {message[-2:] for message in heard} == {"7F", "00"}


def test_a_sysex_ends_at_the_gap(sim):
    interrupt(sim, "jack2", sysex(1000))
    (heard,) = sim.messages()["cable2"]
    assert sysex(1000).startswith(heard.removesuffix("F7"))


def test_a_pio_jack_and_a_quiet_uart_lose_nothing(sim):
    sim.send("jack1", "90 3C 40")
    interrupt(sim, "jack3", PRESSES)
    assert sim.out() == {"cable3": PRESSES}
    assert sim.console() == ""


def test_a_stall_with_interrupts_on_loses_nothing_even_after_an_overrun(sim):
    played = " ".join(controllers(200))
    interrupt(sim, "jack2", played)
    sim.out()
    stall(sim, 100)
    assert sim.send("jack2", played) == {"cable2": played}
