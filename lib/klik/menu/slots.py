"""The page that shows and edits the slots."""

from klik import memory
from klik.menu.ask import number_of, refusal, within
from klik.menu.changes import change
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.settings.schema import NUMBERED
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.menu.shell import Page, Shell

_ACTIONS = "add, insert N, edit N, remove N, bypass N or clear"


def slots(shell: "Shell", key: str) -> "Page":
    settings = shell.settings
    for number in range(1, NUMBERED["slot"] + 1):
        names = [entry[0] for entry in settings.get("slot%d.pipes" % number)]
        yield "slot%d  %s" % (number, " ".join(names) or "empty")
    if not (number := (yield from number_of("slot", NUMBERED["slot"]))):
        return
    names = [port_name(port) for port in settings.ports(CABLE, JACK, VIRTUAL, THRU)]
    names = [name for name in names if settings.get(name + ".slot") == number]
    yield "slot%d is used by %s." % (number, ", ".join(names) or "no input: attach it with 4, 5, 6 or v")
    key = "slot%d.pipes" % number
    yield from _show(shell, key)
    while words := (yield (_ACTIONS + ": ",)).lower().split():
        try:
            if words[0][0] == "?":
                yield from _parameters().explain(shell, " ".join(words))
                continue
            pipes = yield from _act(shell, key, words[0], words[1:])
            yield from change(shell, {key: tuple(pipes)})
        except Mistake as mistake:
            yield refusal(mistake)
        else:
            yield from _show(shell, key)


def _show(shell: "Shell", key: str) -> "Page":
    pipes = shell.settings.get(key)
    for at, (name, values, bypassed) in enumerate(pipes):
        pipe = shell.device.catalog.load(name)
        words = memory.load("klik.plugins.wording").show(pipe, values) if pipe else values
        if isinstance(words, bytes):
            words = "raw %02X %02X %02X %02X" % tuple(words)
        yield "  %d %s%s %s%s" % (
            at + 1,
            "bypass " * bypassed,
            name,
            words,
            "  (missing or broken)" * (not pipe),
        )
    if not pipes:
        yield "  no pipes"


def _act(shell: "Shell", key: str, action: str, words: list[str]) -> "Page":
    """Returns the slot's new pipes. An action may be cut short, down to its first letter."""
    pipes = list(shell.settings.get(key))
    if "add".startswith(action) or "insert".startswith(action):
        at = len(pipes) if action[0] == "a" else within(words.pop(0) if words else "", len(pipes) + 1) - 1
        if entry := (yield from _parameters().new_pipe(shell, " ".join(words))):
            pipes.insert(at, entry)
    elif "clear".startswith(action) and not words:
        pipes.clear()
    elif not any(word.startswith(action) for word in ("edit", "remove", "bypass")):
        raise Mistake("write %s; Enter alone goes back" % _ACTIONS)
    elif not pipes:
        raise Mistake("the slot is empty: add a pipe first")
    else:
        at = within(" ".join(words), len(pipes)) - 1
        if action[0] == "e":
            pipes[at] = (yield from _parameters().edited(shell, pipes[at])) or pipes[at]
        elif action[0] == "r":
            del pipes[at]
        else:
            pipes[at] = pipes[at][:2] + (not pipes[at][2],)
    return pipes


def _parameters() -> "Any":
    """Asked for each time, so that it can be unloaded while the change is planned."""
    return memory.load("klik.menu.parameters")
