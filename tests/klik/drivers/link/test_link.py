"""The board's end of the link against the desktop's, with real inputs and outputs and no simulator."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circuitklik.bridge.link import Link
from circuitklik.midi.messages import Splitter
from klik.drivers.link.answerer import Answerer
from klik.drivers.link.frames import FRAME, GREETING, FrameWriter, read_frames
from klik.drivers.link.link import PROTOCOL, frames_per_pass
from klik.drivers.link.stream import BURST, PortStream
from klik.engine.ports.fast_path import BUFFER
from klik.engine.ports.port import Ports
from klik.engine.ports.route import Route, Step
from klik.midi.packets import SIZES

PRESS, RELEASE = b"\x90\x3c\x40", b"\x80\x3c\x00"
seeded = settings(derandomize=True, deadline=None, max_examples=30)


def sysex(size):
    return b"\xf0" + bytes(at % 128 for at in range(size - 2)) + b"\xf7"


class Pair:
    """Cables 1-3 lead to outputs of their own, which take `pace` bytes a millisecond. With `echo`, back."""

    def __init__(self, echo=False, now=0):
        ports = Ports([], 6)
        self.ports = {cable: ports.add(cable, can_wait=True) for cable in (1, 2, 3)}
        self.outputs = {cable: ports.add(16 + cable).output for cable in self.ports}
        for cable, port in self.ports.items():
            port.input.follow(Route((Step((port.output if echo else self.outputs[cable],)),) * 17))
            self.outputs[cable].connect()
        self.pace = dict.fromkeys(self.ports, 32)
        self.played = {cable: bytearray() for cable in self.ports}
        self.heard, self.presence, self.now = [], [], now
        self.down = self.up = bytes  # what the line does to the bytes
        self.desktop = Link(show_breaks=True)
        self.restart_board()

    def restart_board(self):
        streams = [PortStream(port.input, port.output, BUFFER) for port in self.ports.values()]
        self.board = Answerer(streams, range(1, 4), 0, self.presence.append)
        self.read = self.board.reader(lambda buffer, _: self.line.readinto(buffer))
        self.written = bytearray()
        self.writer = FrameWriter(frames_per_pass(3), self.write)

    def write(self, buffer, start, count):
        self.written += buffer[start : start + min(count, 100)]
        return min(count, 100)

    def tell_board(self, data):
        self.line = io.BytesIO(data)
        while not self.read(BURST):
            pass

    def run(self, ms):
        for _ in range(ms):
            self.now += 1
            self.tell_board(self.down(self.desktop.outgoing(self.now)))
            self.board.work(None if self.writer.end else self.writer)
            self.writer.flush()
            if self.now % 30 == 0:
                self.board.poll(self.now % 2**29)
            self.heard += self.desktop.receive(self.up(bytes(self.written)))
            self.written.clear()
            for cable, output in self.outputs.items():
                if output.behind and not output.end and self.pace[cable]:
                    output.refill()
                count = min(output.end, self.pace[cable])
                self.played[cable] += output.queue[:count]
                output.advance(count)
        return self

    def echoed(self, cable):
        return b"".join(data for number, data in self.heard if number == cable)


def nothing(data):
    return b""


@pytest.fixture
def pair():
    return Pair().run(5)


def frames_of(data):
    written = bytearray()
    writer, at = FrameWriter(len(data), lambda buffer, start, count: written.extend(buffer[:count])), 0
    while at < len(data):
        at = writer.add_midi(15, bytearray(data), at, len(data), at % 256)
    writer.flush()
    return bytes(written)


def packets_in(line):
    stream, packets = io.BytesIO(line), []
    reader = read_frames(
        lambda buffer, _: stream.readinto(buffer),
        lambda *frame: packets.append(bytes(frame[:4])),
        lambda: None,
    )
    next(reader)
    assert reader.send(len(line) + 1)
    return packets


@pytest.mark.parametrize(
    ("midi", "packets"),
    [
        ("903C40 C105 E00102", "F9903C40 FCC10500 FEE00102"),
        ("F110 F20102 F303 F6 F8", "F2F11000 F3F20102 F2F30300 F5F60000 FFF80000"),
        ("F0F7 F001F7 F00102F7", "F6F0F700 F7F001F7 F4F00102 F5F70000"),
        ("F0010203", "F4F00102 FF030000"),
        ("F001F802F7", "F2F00100 FFF80000 F602F700"),
    ],
)
def test_frames_hold_usb_midi_event_packets(midi, packets):
    assert packets_in(frames_of(bytes.fromhex(midi))) == [bytes.fromhex(each) for each in packets.split()]


@seeded
@given(st.binary(min_size=1))
def test_any_bytes_survive_framing(data):
    assert b"".join(packet[1 : 1 + SIZES[packet[0] & 15]] for packet in packets_in(frames_of(data))) == data


@pytest.mark.parametrize("at", range(FRAME, 2 * FRAME))
@pytest.mark.parametrize(
    "midi", [PRESS + b"\x91\x01\x02" + RELEASE + PRESS, sysex(12)], ids=["notes", "sysex"]
)
def test_a_lost_byte_or_a_flipped_bit_costs_exactly_its_frame(midi, at):
    line = frames_of(midi)
    first, _, *rest = packets_in(line)
    for damaged in [b"", *(bytes([line[at] ^ 1 << bit]) for bit in range(8))]:
        assert packets_in(line[:at] + damaged + line[at + 1 :]) == [first, *rest]


def test_the_board_answers_with_its_cables_and_greetings_are_not_traffic():
    pair = Pair()
    assert pair.desktop.cables == 0
    pair.run(5000)
    assert (pair.desktop.cables, pair.desktop.carried, pair.presence) == (4, range(1, 4), [True])
    assert not any(port.input.heard for port in pair.ports.values())
    assert not pair.desktop.was_garbled()


def test_the_link_outlasts_the_wrap_of_the_clock():
    assert Pair(now=2**29 - 1000).run(4000).presence == [True]


def test_what_is_sent_before_the_answer_waits_for_it():
    pair = Pair()
    pair.desktop.send(1, PRESS)
    assert pair.desktop.backlog(1) == 3
    assert (pair.run(5).played[1], pair.desktop.backlog(1)) == (PRESS, 0)


def test_a_cable_that_is_held_back_delays_no_other(pair):
    pair.pace[3] = 0
    pair.desktop.send(3, sysex(65536))
    pair.run(3000).desktop.send(1, PRESS)
    assert pair.run(1).played[1] == PRESS
    assert pair.desktop.backlog(3) > 65000
    pair.pace[3] = 32
    assert pair.run(3000).played[3] == sysex(65536)


def test_the_bytes_of_a_sysex_that_pauses_get_through():
    pair = Pair(echo=True).run(5)
    for piece in b"\xf0", b"\x01\x02\x03\x04", b"\x05\x06", b"\xf7":
        pair.heard.clear()
        pair.desktop.send(2, piece)
        assert pair.run(5).echoed(2) == piece


def test_goodbye_releases_at_once(pair):
    pair.desktop.send(1, PRESS)
    pair.run(2).tell_board(pair.desktop.goodbye())
    assert pair.presence == [True, False]
    assert pair.run(1).played[1] == PRESS + RELEASE


def test_what_comes_with_the_goodbye_is_played(pair):
    pair.desktop.send(1, b"\xc0\x01")
    pair.tell_board(pair.desktop.outgoing(pair.now) + pair.desktop.goodbye())
    assert pair.run(1).played[1] == b"\xc0\x01"


@pytest.mark.parametrize("way", ["down", "up"])
def test_a_bridge_that_is_mute_or_deaf_is_gone_until_it_is_well(pair, way):
    pair.desktop.send(1, PRESS)
    setattr(pair.run(2), way, nothing)
    assert pair.run(2000).played[1] == PRESS + RELEASE
    assert (pair.run(6000).presence, pair.desktop.cables) == ([True, False], 0)
    assert not pair.ports[1].output.connected
    setattr(pair, way, bytes)
    assert pair.run(510).presence == [True, False, True]


def test_a_stall_of_the_board_is_not_the_bridges_silence(pair):
    pair.board.poll(pair.now + 5000)
    assert pair.presence == [True]


def test_a_new_bridge_releases_what_the_old_one_held(pair):
    pair.desktop.send(1, PRESS)
    pair.run(2).desktop = Link()
    pair.desktop.send(1, b"\xc0\x01")
    assert pair.run(5).played[1] == PRESS + RELEASE + b"\xc0\x01"


def test_a_board_that_restarts_is_called_again_and_gets_nothing_stale(pair):
    pair.pace[1] = 0
    pair.desktop.send(1, PRESS * 1000)
    pair.run(50).restart_board()
    pair.run(510)
    assert ((1, b"") in pair.heard, pair.desktop.backlog(1), pair.board.connected) == (True, 0, True)


def test_a_lost_last_release_comes_to_light(pair):
    pair.desktop.send(1, PRESS)
    pair.run(2).desktop.send(1, RELEASE)
    pair.desktop.outgoing(pair.now)
    assert pair.run(900).played[1] == PRESS + RELEASE
    assert pair.desktop.was_garbled()


def test_the_body_of_a_sysex_whose_start_is_lost_plays_no_notes(pair):
    pair.desktop.send(1, PRESS + RELEASE)
    pair.run(2).desktop.send(1, sysex(30))
    pair.tell_board(pair.desktop.outgoing(pair.now)[FRAME:])
    assert pair.run(5).played[1] == PRESS + RELEASE


@seeded
@given(st.randoms(use_true_random=True))
def test_a_bad_line_leaks_no_credit_and_leaves_no_note(random):
    def damage(data):
        if random.random() < 0.2:
            return b""
        kept = (byte for byte in data if random.random() > 0.01)
        return bytes(byte if random.random() > 0.01 else random.randrange(256) for byte in kept)

    pair = Pair().run(5)
    pair.pace[1], pair.down, pair.up = 3, damage, damage
    pair.desktop.send(1, b"".join(bytes([0x90, key, 64, 0x80, key, 0]) for key in range(50)))
    pair.run(200)
    pair.down = pair.up = bytes
    held = {message[1]: message[0] for message in Splitter().split(pair.run(700).played[1]) if message[2:]}
    assert 0x90 not in held.values()
    pair.played[1].clear()
    pair.desktop.send(1, sysex(500))
    assert pair.run(200).played[1] == sysex(500)


def test_other_versions_of_the_protocol_are_named_and_refused():
    def greeting(kind):
        writer = FrameWriter(1, None)
        writer.add(GREETING, kind, PROTOCOL + 1, 0, 3)
        return bytes(writer.buffer)

    pair = Pair()
    pair.tell_board(greeting(1) + greeting(3))
    pair.desktop.receive(greeting(2))
    assert (pair.presence, pair.desktop.cables, pair.desktop.other_protocol) == ([], 0, PROTOCOL + 1)


@pytest.mark.parametrize("cable", [-1, 16])
def test_a_cable_that_cannot_exist_is_refused(cable):
    with pytest.raises(ValueError, match="cables count from 0 to 15"):
        Link().send(cable, PRESS)
