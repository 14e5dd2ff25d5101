"""Seeded edits of every kind that can change where a note goes, as commands for cable1."""

from helpers.patching import (
    CABLE,
    IDS,
    JACK,
    THRU,
    VIRTUAL,
    add_pipe,
    attach,
    clear_slot,
    command,
    plugin,
    route,
)

SLOTS = (1, 2, 3)
CHANNELS = range(3)
NOTES = range(58, 66)
CONTROLLERS = (1, 64)
PLUGINS = {
    "pipes/dice.py": plugin(
        "send(status & 0xF0 | random.randrange(3), (first + random.randrange(3)) % 128, second)",
        setup="import random",
    ),
    "pipes/sticky.py": plugin(
        "if second and status >> 4 == 9:\n    send(status, first, second)", pipe_id=0x41
    ),
}
_STATUS_IDS = (8, 9, 10, 11, 0x18)
_SHIFTS = (1, 2, 12, 64)
_VELOCITIES = (0, 1, 64, 100, 127)
# For each pipe and mode, the values that each byte is drawn from. The board refuses some of the draws.
_PIPES = [
    ("MSGFLTR", [0], range(3), range(1, 16)),
    ("MSGFLTR", [1], range(3), _STATUS_IDS, (0, *_STATUS_IDS)),
    ("MSGFLTR", [2], range(3), CHANNELS, CHANNELS),
    ("NOTECHG", range(2), _SHIFTS),
    ("CHANMAP", range(3), CHANNELS, CHANNELS),
    ("VELOCHG", range(6), _VELOCITIES, _VELOCITIES),
    ("CCCHANG", range(4), CONTROLLERS, CONTROLLERS),
    ("CLKDIVD", (2, 3)),
    ("LOOPBCK", range(4), (1, 5, 15), range(3)),
    ("SLOTCHN", SLOTS),
    ("KBSPLIT", NOTES, CHANNELS, range(3), _SHIFTS),
    ("VLSPLIT", _VELOCITIES, CHANNELS, range(4), _VELOCITIES),
    ("VLCURV1", *[_VELOCITIES] * 4),
    ("VLCURV2", *[_VELOCITIES] * 4),
    ("VLCURV3", range(1, 7)),
    ("NOTERNG", NOTES, NOTES, range(2)),
    ("CHANCPY", (*CHANNELS, 127), CHANNELS, CHANNELS, range(2)),
    ("SCALE", range(12), range(13), range(3)),
    ("CHORD", range(11), range(4)),
    ("CCSCALE", CONTROLLERS, _VELOCITIES, _VELOCITIES),
    ("ECHO", (1, 3), (1, 3), (50, 100)),
    ("ARP", range(4), (3, 4), (1, 2), (50, 100)),
    ("DISPATCH", CHANNELS, CHANNELS),
    ("CHANCE", (50, 100)),
    ("HUMANIZE", (0, 9), (0, 20)),
    ("MONO", range(3), range(2)),
    ("THIN", (1, 20)),
    ("NOECHO", range(2), (1,), (50,)),
    ("DICE",),
    ("STICKY",),
]
_IDS = {**IDS, "DICE": 0x40, "STICKY": 0x41}


def any_pipe(random):
    name, *choices = random.choice(_PIPES)
    return add_pipe(random.choice(SLOTS), _IDS[name], *map(random.choice, choices))


def any_attachment(random):
    return attach(random.choice((CABLE, JACK, VIRTUAL, THRU)), random.randint(1, 3), random.randint(0, 3))


def any_route(random):
    kinds = CABLE, JACK, VIRTUAL
    targets = random.sample(range(1, 4), random.randint(0, 2))
    return route(random.choice(kinds), random.randint(1, 3), random.choice(kinds), *targets)


def any_edit(random):
    slot, index = random.choice(SLOTS), random.randrange(3)
    return random.choice(
        [
            *[any_pipe(random), any_attachment(random), any_route(random)] * 3,
            clear_slot(slot),
            command(0x11, 1, 3, slot, index),  # take a pipe out
            command(0x11, 1, 5, slot, index, random.randrange(2)),  # bypass it
            command(0x11, 0, 0, slot, random.choice(SLOTS)),  # copy a slot
            command(0x0E, 3, index, random.choice((JACK, VIRTUAL)), random.randrange(3)),  # thru
            command(0x0C, 0, index, random.randrange(2)),  # a clock on or off
            f"F0 77 77 77 0D 0{index + 1} 0{random.randint(1, 3)} 02 F7 ",  # the channel map
        ]
    )


def turns_the_pedal_over(edit):
    """Whether it adds a pipe that is meant to send "pedal down" while no foot is on the pedal."""
    if not edit.startswith("F0 77 77 78 11 01 00"):
        return False
    pipe_id, first, second = bytes.fromhex(edit)[8:11]
    return (pipe_id, first) == (IDS["CCCHANG"], 3) or (pipe_id == IDS["CCSCALE"] and second > 63)
