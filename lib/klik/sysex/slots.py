"""Function 11: slots and their pipes. Every refusal has the general code."""

from klik.midi.port_names import port_name
from klik.sysex.protocol import ALL, ATTACHMENTS, NO_PIPE, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.settings.model import Settings
    from klik.sysex.protocol import Values

_LENGTHS = (6, 7, 7, 2, 2, 3)  # of add, insert, replace, clear by index, clear by ID, bypass


def edit_slots(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < 3 and len(data) == (2, 1, 3)[action])
    if action == 0:
        need(data[0] != data[1])
        return {_key(data[1]): settings.get(_key(data[0]))}
    if action == 1:
        return settings.factory_values("slot#.pipes") if data[0] == ALL else {_key(data[0]): ()}
    kind, index, slot = data
    if kind == ALL:
        return settings.factory_values("thru#.slot", *ATTACHMENTS)
    need(kind < 4 and index < settings.count(kind << 4))
    return {port_name(kind << 4 | index) + ".slot": slot}


def edit_pipes(settings: "Settings", action: int, data: bytes) -> "Values":
    need(action < len(_LENGTHS) and len(data) == _LENGTHS[action])
    key, index = _key(data[0]), data[1]
    pipes = list(settings.get(key))
    if action == 1 and data[2] == NO_PIPE and index < 8:  # how the original's dump ends a slot
        del pipes[index:]
    elif action < 3:
        index = index if action else len(pipes)
        name = _name(settings, data[-5])
        need(index <= len(pipes) and settings.catalog and name and name not in settings.catalog.failures)
        pipes[index : min(len(pipes), index + (action == 2))] = [(name, data[-4:], False)]
    elif action == 5:
        need(index < len(pipes) and data[2] < 2)
        pipes[index] = pipes[index][:2] + (data[2] == 1,)
    else:
        if action == 4:
            names = [pipe[0] for pipe in pipes] + [_name(settings, index)]
            index = names.index(names[-1])
        need(index < len(pipes))
        del pipes[index]
    return {key: tuple(pipes)}


def insert_in_words(settings: "Settings", data: bytes) -> "Values":
    """Function 60 11, with all its parts joined."""
    from klik.sysex.pipe_words import words_in

    key, index, name = _key(data[0]), data[1], _name(settings, data[2])
    pipes = settings.get(key)
    need(index <= len(pipes) and data[3] < 2)
    need(settings.catalog and name and name not in settings.catalog.failures)
    return {key: pipes[:index] + ((name, words_in(data[5:]), data[3] == 1),) + pipes[index:]}


def _key(slot: int) -> str:
    need(1 <= slot <= 8)
    return "slot%d.pipes" % slot


def _name(settings: "Settings", number: int) -> str:
    return settings.catalog.name_of(number) if settings.catalog else ""
