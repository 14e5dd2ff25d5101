"""The pages for scenes and controls."""

from klik.menu.ask import ask, number_of, refusal
from klik.menu.changes import change
from klik.menu.editing import edit
from klik.menu.text import show
from klik.midi import CONTROL_CHANGE, NOTE_ON, PROGRAM_CHANGE
from klik.settings.live import Source, tidied
from klik.settings.schema import NUMBERED
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell
    from klik.pipe import Send

_CHOOSERS = ("select", "next", "previous")


def scenes(shell: "Shell", key: str) -> "Page":
    settings, device = shell.settings, shell.device
    for scene in settings.scenes():
        mark = "*" if scene == device.router.scene else " "
        yield ("%s scene%d  %s" % (mark, scene, settings.get("scene%d.name" % scene))).rstrip()
    for name in _CHOOSERS:
        yield "  %s: %s" % (name, settings.get("scenes." + name) or "none")

    def read(answer: str) -> "int | str":
        word = answer.lower().replace("scene", "").strip()
        if word in _CHOOSERS or (word.isdigit() and int(word) in settings.scenes()):
            return word if word in _CHOOSERS else int(word)
        raise Mistake("write the number of a scene in the list, or one of " + ", ".join(_CHOOSERS))

    answer = yield from ask("Go to which scene (or select, next or previous, to set its source)", read)
    if isinstance(answer, int):
        device.choose_scene(answer)
        yield "scene%d is in force." % answer
    elif answer:
        yield from _edit_source(shell, "scenes." + answer)


def controls(shell: "Shell", key: str) -> "Page":
    settings = shell.settings
    for number in range(1, NUMBERED["control"] + 1):
        source, sets, mode = (
            settings.get("control%d.%s" % (number, name)) for name in ("from", "sets", "mode")
        )
        yield "control%d  %s sets %s, by %s" % (number, source or "nothing", sets, mode) if sets else None
    if number := (yield from number_of("control", NUMBERED["control"])):
        table = "control%d." % number
        yield "It can set something like slot1 pipe 2 semitones, slot1 pipe 2 bypass or clock1 bpm; or none."
        yield from edit(shell, table + "sets", "It sets")
        if settings.get(table + "sets"):
            yield from _edit_source(shell, table + "from")
            yield from edit(shell, table + "mode", "Mode (scale, toggle, up or down)")
            yield from edit(shell, table + "range", "The values at 0 and at 127 (none for all)")


def _edit_source(shell: "Shell", key: str) -> "Page":
    yield "Write learn; or a source like jack1 channel 16 cc 80, a pin like GP15, or none."
    while text := (yield ("Source [%s]: " % (show(shell.settings, key) or "none"),)).strip():
        try:
            if text.lower() == "learn" and not (text := (yield from _learn(shell))):
                continue
            yield from change(shell, {key: "" if text.lower() == "none" else tidied("source", text)})
            yield "The source is %s." % (shell.settings.get(key) or "none")
            return
        except Mistake as mistake:
            yield refusal(mistake, text)


def _learn(shell: "Shell") -> "Page":
    """Returns the source of the first controller, note or program change to come, or "" for Enter."""
    heard: list[Source] = []

    def watcher(port: int) -> "Send":
        def watch(status: int, first: int, second: int) -> None:
            kind = status & 0xF0
            is_bank = kind == CONTROL_CHANGE and first in (0, 32)  # it comes just before a program change
            if not (heard or is_bank) and (
                kind in (CONTROL_CHANGE, PROGRAM_CHANGE) or (kind == NOTE_ON and second)
            ):
                heard.append(Source(port, status & 15, kind, first))
                shell.wake = shell.busy = True

        return watch

    yield "Move the knob, or press the key or the switch. Enter goes back."
    ports = shell.device.ports.all
    try:
        for port in ports:
            port.input.watch(watcher(port.number))
        while not heard and (yield ("",)) is None:
            pass
    finally:
        for port in ports:
            port.input.watch(None)
    return str(heard[0]) if heard else ""
