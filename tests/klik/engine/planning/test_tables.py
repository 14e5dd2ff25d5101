"""A slot that is worked out into tables plays just as it does by the general way."""

from random import Random

import pytest

from helpers.patching import JACK, complaints, on_jack2, plugin
from helpers.traffic import seeds

NO_TABLES = {"lib/klik/engine/planning/tables.py": "def work_out(entries):\n    yield"}
PIPES = [
    "NOTECHG up 5",
    "NOTECHG down 62",
    "NOTERNG 59 63",
    "NOTERNG 60 61 outside",
    "KBSPLIT 61 2",
    "KBSPLIT 60 1 up 12",
    "VELOCHG add 30",
    "VELOCHG fixed 1",
    "VLCURV1 5 90 20 127",
    "VLCURV3 hard",
    "CHANMAP map any 1",
    "CHANMAP map 1 3",
    "CHANMAP rotate 15",
    "CCCHANG map 1 7",
    "CCCHANG exclude 60 65",
    "MSGFLTR channel exclude 2 2",
    "MSGFLTR status exclude poly-pressure",
    "MSGFLTR status exclude pitch-bend program",
    "MSGFLTR type exclude realtime",
    "CLKDIVD 2",
]
OWN = plugin("send(status, first, second)") + "GOES_BY = BY_NUMBER\n"


def has_tables(sim):
    return sim.device.ports.by_number[JACK << 4 | 1].input.route.tables is not None


def performance(random):
    for _ in range(250):
        channel, note, value = random.randrange(3), random.randrange(58, 66), random.choice((1, 30, 64, 127))
        yield random.choice(
            [[0x90 | channel, note, value]] * 4
            + [[0x90 | channel, note, 0], [0x80 | channel, note, value]] * 3
            + [[0xA0 | channel, note, value], [0xC0 | channel, value], [0xD0 | channel, value], [0xF8]]
            + [[0xB0 | channel, random.choice((1, 64, 66)), random.choice((0, value))]] * 2
            + [[0xE0 | channel, 0, value], [0xB0 | channel, random.choice((7, 7, 7, 123)), 0]]
        )


@pytest.mark.parametrize("seed", sorted({*seeds(12), 74}))  # 74 merges channels whose wheels are held
def test_the_two_ways_agree(make_sim, seed):
    random = Random(seed)
    settings = on_jack2(*random.sample(PIPES, random.randint(1, 5)))
    if seed % 2:
        settings = settings.replace("slot = 1", 'slot = 1\nto = ["jack3", "cable2"]')
    quick, general = make_sim(settings=settings), make_sim(settings=settings, files=NO_TABLES)
    assert (has_tables(quick), has_tables(general)) == (True, False)
    played = list(performance(random))
    for sim in quick, general:
        sim.play("jack2", [byte for message in played for byte in message])
        sim.settle()
    assert quick.messages() == general.messages() != {}


@pytest.mark.parametrize(
    "pipes",
    [
        ["SCALE C major"],
        ["KBSPLIT 60 1 down 1"],
        ["VELOCHG include 10 20"],
        ["CCCHANG map 1 64"],
        ["MSGFLTR status exclude note-off"],
        ["MSGFLTR status exclude note-on"],
        ["NOTECHG up 1", "ECHO 5"],
    ],
    ids=" ".join,
)
def test_slots_that_need_the_memory_of_notes_get_none(make_sim, pipes):
    assert not has_tables(make_sim(settings=on_jack2(*pipes)))


@pytest.mark.parametrize(
    ("body", "expected", "tables"),
    [
        ("send(status, 127 - first, second)", "90 43 40", True),
        ("send(status, first, second)\n        send(status + 1, first, second)", "90 3C 40 91 3C 40", False),
        ("send(status, first, second // 2)", "90 3C 20", False),
        ("send(status, 60 // (first - 1) % 128, second)", "90 01 40", False),
    ],
)
def test_a_pipe_of_your_own_gets_tables_only_if_it_does_as_it_declares(make_sim, body, expected, tables):
    source = OWN.replace("send(status, first, second)", body)
    sim = make_sim(settings=on_jack2("OWN"), files={"pipes/own.py": source})
    assert (has_tables(sim), sim.send("jack2", "90 3C 40"), complaints(sim)) == (
        tables,
        {"cable2": expected},
        [],
    )
