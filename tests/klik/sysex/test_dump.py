import re
from random import Random
from unittest.mock import Mock

import pytest

from circuitklik.midi.syx import read_syx
from helpers.patching import plugin, toml
from helpers.recorded import RECORDINGS
from helpers.stored import KEYS, boot, sector
from helpers.traffic import commands, controllers, hexed, seeds
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name

ACK, DONE = "F0 77 77 78 06 03", commands("06 03 00")
DUMP = commands("05 7F 00 00 00")
ORIGINALS = {
    path.stem: [hexed(*each) for each in read_syx(path)] for path in sorted(RECORDINGS.glob("dumps/*"))
}
PIPES = [
    "00 02 01 03 05", "01 01 0C 00 00", "02 01 00 03 00", "03 05 7F 7F 7F", "05 04 00 00 00",
    "06 01 0F 03 00", "06 01 01 09 00", "07 02 00 00 00", "0C 03 00 00 00", "23 01 01 00 00",
    "25 10 02 32 00",
]  # fmt: skip


def answers(sim, port, sent):
    sim.play(port, sent)
    sim.settle()
    return [message for message in sim.messages().get(port, []) if message.startswith("F0 77")]


def dump_of(sim):
    return [message for message in answers(sim, "cable1", DUMP) if not message.startswith(ACK)]


def state_of(sim):
    """What is saved for the ports that exist, read from the flash rather than by a dump."""
    sim.send("cable1", commands("06 06"))
    settings = boot(sector(sim.board.nvm.data), sim.board.files.read("settings.toml"))[0]
    ports = settings.ports(CABLE, JACK, VIRTUAL, THRU)
    absent = {port_name(port) for port in range(0x40) if port not in ports}
    state = {key: settings.get(key) for key in KEYS if key.partition(".")[0] not in absent}
    state |= {f"{port_name(port)}.to": settings.targets(port) for port in ports}
    for port in settings.ports(THRU):
        state[f"{port_name(port)}.enabled"] &= bool(settings.targets(port))
    return state


def random_change(random, ports):
    def some(count):
        return random.sample(range(count), random.randrange(4))

    pick = random.randrange
    slot, flag, kind = 1 + pick(8), pick(2), pick(3)
    return random.choice(
        [
            hexed(0x0B, 0, *(32 + pick(95) for _ in range(1 + pick(30)))),
            hexed(0x0B, 1, *(pick(16) for _ in range(8))),
            hexed(0x0C, 2 * pick(2), pick(4), pick(4) == 0),
            hexed(0x0C, 1, pick(4), 1 + pick(10), pick(16), pick(16)),
            hexed(0x0E, 2, pick(128)),
            hexed(0x0E, 3, pick(ports)),
            hexed(0x0E, 3, pick(ports), 1 + flag, *some(8 if flag else ports)),
            hexed(0x0F, 1, pick(3), pick(ports), kind, *some(8 if kind == 2 else ports)),
            hexed(0x11, 0, 2, pick(4), pick(ports), pick(9)),
            hexed(0x11, 1, 5, slot, pick(3), flag),
            *[f"{hexed(0x11, 1, 0, slot)} {random.choice(PIPES)}"] * 2,
            hexed(0x60, 1, pick(16), *some(16)),
            hexed(0x60, 2, pick(ports), 1 + pick(15)),
            hexed(0x60, 3, pick(4), pick(4), flag),
        ]
    )


def scrambled(make_sim, random):
    """A board whose file and flash both differ from the factory's. Its bus is on one time in four."""
    bus = random.random() < 0.25
    sim = make_sim(
        settings=toml(bus={"enabled": bus}, jack2={"to": ["jack3"], "slot": 2}, slot2=["CLKDIVD 3"])
    )
    sim.send("cable1", commands(*(random_change(random, 16 if bus else 4) for _ in range(50)), "06 02"))
    return sim


@pytest.mark.parametrize("seed", seeds(3))
def test_a_dump_replayed_onto_any_state_gives_the_state_that_was_dumped(make_sim, seed):
    random = Random(seed)
    source, target = scrambled(make_sim, random), scrambled(make_sim, random)
    dump, state = dump_of(source), state_of(source)
    assert state_of(target) != state
    assert answers(target, "cable1", " ".join(dump)) == [DONE] * len(dump)
    assert state_of(target) == state


def test_a_dump_replays_though_the_dialect_is_v1(make_sim):
    source, target = make_sim(), make_sim(settings=toml(sysex={"dialect": "v1"}))
    source.send("cable1", commands("0F 01 01 01 01 03"))
    dump = dump_of(source)
    target.send("jack1", " ".join(dump))
    assert dump_of(target) == dump
    target.send("jack1", commands("0F 01 01 01 01 00"))
    assert target.send("jack2", "F6") == {"cable1": "F6"}


@pytest.mark.parametrize("lost", ["GONE", "BROKEN", "LOOPBCK jack all 9"])
def test_a_dump_leaves_out_a_pipe_that_could_not_be_added_again(make_sim, lost):
    settings = toml(bus={"enabled": True}, slot1=[lost, "CLKDIVD 2"])
    sim = make_sim(settings=settings, files={"pipes/broken.py": plugin("1 / 0")})
    sim.send("cable1", commands("11 00 02 00 00 01", "10 00 00", "06 02") + " 90 3C 40")
    dump = dump_of(sim)
    assert [message for message in dump if "78 11 01 01" in message] == [
        commands("11 01 01 01 00 05 02 00 00 00")
    ]
    assert answers(sim, "cable1", " ".join(dump)) == [DONE] * len(dump)


def test_a_dump_holds_a_pipe_that_there_is_no_memory_to_read_again(make_sim, monkeypatch):
    sim = make_sim(settings=toml(slot1=["CLKDIVD 2"]))
    whole = dump_of(sim)
    monkeypatch.setattr(sim.module("klik.plugins.declaration").Pipe, "check", Mock(side_effect=MemoryError))
    assert commands("11 01 01 01 00 05 02 00 00 00") in whole
    assert dump_of(sim) == whole


def test_a_dump_holds_a_pipe_that_was_saved_while_its_file_was_missing(make_sim):
    sim = make_sim(settings=toml(slot1=["LATE 5"]))
    sim.send("cable1", commands("11 00 00 01 02"))
    sim.save("pipes/late.py", plugin("pass", parameters='Number("amount"),'))
    assert commands("11 01 01 02 00 40 05 00 00 00") in dump_of(sim)


def test_a_dump_shows_the_settings_as_they_were_when_it_was_asked_for(sim):
    before = dump_of(sim)
    sim.play("cable1", commands("06 05"), after_ms=100)
    assert answers(sim, "jack1", DUMP) == before


def test_a_dump_to_a_jack_stops_no_port(sim):
    whole = dump_of(sim)
    played = controllers(300)
    start = sim.now_ms
    sim.play("jack1", DUMP)
    sim.play("jack2", " ".join(played))
    sim.play("cable1", "90 3C 40", after_ms=100)
    sim.settle()
    heard = sim.timed()
    assert [message for _, message in heard["cable2"]] == played
    assert all(time - start < 0.96 * count + 3 for count, (time, _) in enumerate(heard["cable2"], 1))
    assert [message for _, message in heard["jack1"] if message != "90 3C 40"] == whole
    assert next(time for time, message in heard["jack1"] if message == "90 3C 40") - start < 100 + 25


def what_exists(dump):
    """A dump of the original, less its jacks 5 to 16 and the pairs of commands for its empty entries."""
    absent = r"(0E 03|0F 01 01|11 00 02 0[13]) 0[4-9A-F].*?F7"
    empty = r"11 01 01 .. .. 7F.*?F7.*?F7"
    return re.findall("F0.*?F7", re.sub(f"F0 77 77 78 ({absent}|{empty})", "", " ".join(dump)))


@pytest.mark.parametrize("port", ["cable1", "jack1"])
def test_the_originals_dumps_restore_one_over_the_other(sim, port):
    ours = commands("60 00"), commands("11 00 01 7F"), commands("60 7F")
    names = [*ORIGINALS, "varied-4"] if port == "cable1" else ["varied-1"]
    assert len(ORIGINALS) == 5
    for name in names:
        sim.send(port, " ".join(ORIGINALS[name]))
        assert [message for message in dump_of(sim) if message not in ours] == what_exists(ORIGINALS[name]), (
            name
        )
