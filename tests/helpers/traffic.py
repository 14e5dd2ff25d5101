"""MIDI and settings to give a simulator, and ways to look at what it did. Messages are hex text."""

import json
import os
from collections import namedtuple

from klik.midi.port_names import port_number

Counters = namedtuple("Counters", "messages malformed overruns dropped")


def seeds(count):
    """`FUZZ=100 pytest` tries a hundred times as many."""
    return range(count * int(os.environ.get("FUZZ", "1")))


def hexed(*data):
    return bytes(data).hex(" ").upper()


def routes(**targets):
    """`routes(jack1="jack2 cable1")` is a settings.toml."""
    return "".join(f"[{port}]\nto = {json.dumps(to.split())}\n" for port, to in targets.items())


def commands(*bodies):
    return " ".join(f"F0 77 77 78 {body} F7" for body in bodies)


def sysex(length, maker=0x7D):
    return hexed(0xF0, maker, *(at % 127 for at in range(length - 3)), 0xF7)


def controllers(count, channel=0):
    """Messages that all differ, and that press no key."""
    return [hexed(0xB0 | channel, at >> 7 & 31, at & 127) for at in range(count)]


def notes(count, channel=0):
    """Each note is released before the next."""
    return [hexed(kind | channel, at % 128, 64) for at in range(count) for kind in (0x90, 0x80)]


def performance(random, channel, count):
    """Every kind of message that can name its sender, as `sender_of` reads it. All keys end up."""
    messages, down = [], set()
    for _ in range(count):
        kind = random.choice([0x90] * 8 + [0xB0, 0xC0, 0xD0, 0xE0, 0xF0])
        key, value = random.randrange(56, 68), random.randrange(1, 128)
        if kind == 0xF0:
            messages.append(sysex(random.choice([3, 4, 5, 31, 32, 33, 64, 200]), channel))
        elif kind == 0x90:
            messages.append(hexed(0x90 | channel, key, 0 if key in down else value))
            down ^= {key}
        else:
            messages.append(hexed(kind | channel, *([value] if kind in (0xC0, 0xD0) else [1, value])))
    return messages + [hexed(0x80 | channel, key, 0) for key in sorted(down)]


def sender_of(message):
    return int(message[3:5], 16) if message.startswith("F0") else int(message[1], 16)


def still_down(messages):
    """The notes and pedals that these messages leave down."""
    down = set()
    for status, key, value in (bytes.fromhex(message) for message in messages if message[0] in "89B"):
        is_pedal = status >= 0xB0
        if not is_pedal or key == 64:
            name = (status & 15, "pedal" if is_pedal else key)
            (down.add if status >= 0x90 and value > 63 * is_pedal else down.discard)(name)
    return down


def keeps_order(some, of):
    rest = iter(of)
    return all(message in rest for message in some)


def counters(sim, name):
    sim.wait(100)  # messages are counted in by a chore
    port = sim.device.ports.by_number[port_number(name)]
    parser, dropped = port.input.parser, port.output.backlog.dropped + port.input.dropped
    return Counters(parser.messages, parser.malformed, port.input.overruns, dropped)


def stall(sim, duration_ms):
    """Keep the loop from running, once."""
    sim.device.jobs.timed.append(_Stall(sim, duration_ms))


class _Stall:
    busy = True

    def __init__(self, sim, duration_ms):
        self._stall = lambda: sim.board.chip.processor.stall(duration_ms * 1000)

    def step(self, _now):
        self.busy = False
        self._stall()

    def idle_ms(self, _now):
        return 0
