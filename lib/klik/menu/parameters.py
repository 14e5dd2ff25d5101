"""Asks for a pipe and its values, by the names that the pipe declares."""

from klik.menu.ask import ask, refusal
from klik.plugins.wording import default_of, describe, read_word, stored_of, word_of
from klik.settings.rules import checked
from klik.text.mistake import Mistake, unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.menu.shell import Page, Shell
    from klik.plugins.catalog import Catalog
    from klik.plugins.declaration import Pipe
    from klik.settings.fields import PipeEntry


def new_pipe(shell: "Shell", text: str) -> "Page":
    """Returns an entry for a slot, or None. `text` may give its name, or its words as well."""
    catalog = shell.device.catalog
    names = catalog.names()
    for at in range(0, 0 if text else len(names), 8):
        yield "  " + " ".join(names[at : at + 8])
    yield None if text else "Type ? for what they do, or ? and a name."
    entry = _entry(catalog, text) if text and text[0] != "?" else None
    while not entry and (text := text or (yield ("Which pipe: ",)).strip()):
        try:
            if text[0] == "?":
                yield from explain(shell, text)
            else:
                entry = _entry(catalog, text)
        except Mistake as mistake:
            yield refusal(mistake)
        text = ""
    yield None
    return entry if not entry or entry[1] else (yield from edited(shell, entry))


def explain(shell: "Shell", text: str) -> "Page":
    """For `?` and `? NAME`."""
    from klik.menu.pipe_help import describe_pipes

    return describe_pipes(shell.device.catalog, text[1:].strip().upper())


def edited(shell: "Shell", entry: "PipeEntry") -> "Page":
    """Returns the entry with new values, or None."""
    name, old, bypassed = entry
    pipe = _pipe(shell.device.catalog, name)
    known = _parameters(pipe, old)
    refused = None  # the same answers again, as by Enter alone, give up
    while (values := (yield from _values(pipe, known))) not in (None, refused):
        try:
            return checked(shell.settings, "slot1.pipes", [(name, values, bypassed)])[0]
        except Mistake as mistake:
            refused = values
            yield refusal(mistake)
    return None


def _values(pipe: "Pipe", known: "dict[tuple[int, object], Any]") -> "Page":
    """Returns them as they are stored, or None."""
    values: list[Any] = [0] * pipe.width()
    for place, parameter in pipe.walk(values):
        # After another mode has been chosen, the old values mean something else.
        value = known.get((place, parameter), default_of(parameter))
        values[place] = value or 0
        if place == 4 == len(values) - 1 and not pipe.is_own and pipe.fits_bytes(values):
            break  # scripts that type at the menu expect four questions for ARP, so a straight one has those
        prompt = "%s (%s)" % (parameter.name, describe(parameter))
        if value is not None:
            prompt += " [%s]" % word_of(parameter, value)
        answer = yield from ask(prompt, lambda text: read_word(pipe, parameter, text))  # noqa: B023
        if answer is not None:
            value = answer
        if value is None:
            return None
        values[place] = value
    return stored_of(pipe, values)


def _parameters(pipe: "Pipe", stored: "bytes | str") -> "dict[tuple[int, object], Any]":
    try:
        values = pipe.values_of(stored)
    except Mistake:  # it is new, or its file has changed since
        return {}
    return {(place, parameter): values[place] for place, parameter in pipe.walk(values)}


def _entry(catalog: "Catalog", text: str) -> "PipeEntry":
    name, _, words = text.partition(" ")
    pipe = _pipe(catalog, name.upper())
    return pipe.name, words and pipe.read(words), False


def _pipe(catalog: "Catalog", name: str) -> "Pipe":
    if pipe := catalog.load(name):
        return pipe
    raise Mistake(catalog.failures[name]) if name in catalog.failures else unknown(name, catalog.names())
