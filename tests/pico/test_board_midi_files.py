"""Real performances and dumps, at wire rate on three ways at once: to USB, from USB and jack to jack."""

import pytest

from circuitklik.midi.scores import read_score
from helpers.bench import MIDI_FILES
from helpers.recorded import MessageCutter
from picorig.desk import Desk
from picorig.firmware import check_console
from picorig.pico import Pico
from picorig.settings import table

WAYS = {"jack1": "cable1", "cable1": "jack1", "jack3": "jack4"}
SETTINGS = table("usb", fold="first") + "".join(table(port, to=[target]) for port, target in WAYS.items())
FILES = sorted([*MIDI_FILES.glob("*/*.mid"), *MIDI_FILES.glob("*/*.syx")])

pytestmark = pytest.mark.skipif(not FILES, reason=f"other people's MIDI files are not in {MIDI_FILES}")


@pytest.fixture(scope="module")
def desk(uf2, drive):
    with Pico(uf2, drive, {"settings.toml": SETTINGS}) as pico:
        yield Desk(pico, bridge=False)


def shares(messages):
    """A stretch of the file for each way; or all of it, if it has only a message or two."""
    size = -(-len(messages) // len(WAYS))
    return [messages[way * size : (way + 1) * size] or messages for way in range(len(WAYS))]


@pytest.mark.parametrize("path", FILES or [MIDI_FILES], ids=lambda path: path.name)
def test_a_file_is_carried_whole(desk, path):
    desk.start_afresh()
    played = dict(
        zip(WAYS, map(b"".join, shares([event.message for event in read_score(path)])), strict=True)
    )
    for port, data in played.items():
        desk.play(port, data)
    desk.settle()
    heard = {port: MessageCutter().feed(data) for port, data in desk.take_bytes().items()}
    assert heard == {WAYS[port]: MessageCutter().feed(data) for port, data in played.items()}
    check_console(desk.take_console())
