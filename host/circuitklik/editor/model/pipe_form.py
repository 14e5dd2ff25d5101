"""One pipe of a slot, such as "bypass KBSPLIT C4 2", as the fields of a form."""

import contextlib
import re
from typing import Any, NamedTuple

from circuitklik.editor.model import parameters
from circuitklik.pipes import manual
from klik.plugins import wording
from klik.plugins.catalog import Catalog
from klik.plugins.declaration import Pipe
from klik.settings.fields import PipeText
from klik.settings.model import Settings
from klik.settings.rules import checked
from klik.text.mistake import Mistake, unknown

_BYPASS = "bypass "


class Field(NamedTuple):
    parameter: Any
    value: Any
    words: str


class PipeForm:
    """`values` is None if the pipe is missing, or its words cannot be read. A change gives the new text."""

    def __init__(self, text: Any, catalog: Catalog) -> None:
        self.text, self.name, self.bypassed = str(text), "?", False
        self.pipe: Pipe | None = None
        self.values: tuple[Any, ...] | None = None
        self._stored: bytes | str = ""
        self._written, self._catalog = text, catalog
        with contextlib.suppress(Mistake):
            self.name, stored, self.bypassed = PipeText().read(text)
            self._stored = stored
            self.pipe = pipe = catalog.load(self.name)
            if pipe:
                self.values = (
                    wording.read(pipe, stored) if isinstance(stored, str) else pipe.values_of(stored)
                )

    def fields(self) -> list[Field]:
        if self.pipe is None or self.values is None:
            return []
        pairs = ((parameter, self.values[place]) for place, parameter in self.pipe.walk(self.values))
        return [Field(parameter, value, wording.word_of(parameter, value)) for parameter, value in pairs]

    def fault(self, settings: Settings) -> str:
        """What the firmware's reader says of this pipe alone."""
        try:
            checked(settings, "slot1.pipes", (PipeText().read(self._written),))
            if not self._catalog.has(self.name):
                raise unknown(self.name, self._catalog.names())
            if self.pipe:
                self.pipe.remark_on(self._stored)
        except Mistake as mistake:
            return str(mistake)
        return self._catalog.failures.get(self.name, "")

    def remark(self) -> str:
        """What the pipe itself has to say of its values."""
        try:
            return str((self.pipe and self.pipe.remark_on(self._stored)) or "")
        except Mistake:
            return ""

    def with_bypass(self, bypassed: bool) -> str:
        rest = self.text.split(maxsplit=1)[1] if self.bypassed else self.text
        return _BYPASS * bypassed + rest

    def with_words(self, place: int, words: str) -> str:
        """Raises Mistake. After a change of mode, a parameter that is still there keeps its value."""
        assert self.pipe
        fields = self.fields()
        given = [(field.parameter, field.words) for field in fields]
        value = wording.read_word(self.pipe, fields[place].parameter, words)
        given[place] = (fields[place].parameter, wording.word_of(fields[place].parameter, value))
        return _BYPASS * self.bypassed + _filled_in(self.pipe, given)


def new_pipe(pipe: Pipe) -> str:
    """With the values of the example in its description, if it has one, so that it does something at once."""
    example = re.search(rf"`{re.escape(pipe.name)} ([^`]+)`", description(pipe))
    if example and not any(map(parameters.maps_like_to_like, pipe.parameters())):
        with contextlib.suppress(Mistake):
            return f"{pipe.name} {wording.write(pipe, pipe.values_of(example[1]))}"
    return _filled_in(pipe, [])


def description(pipe: Pipe) -> str:
    return " ".join(manual.paragraphs(pipe))


def summary(pipe: Pipe) -> str:
    return manual.paragraphs(pipe)[0]


def search(catalog: Catalog, wish: str) -> list[Pipe]:
    """The pipes that have all the words in their name or description, those with them in the name first."""
    words = wish.lower().split()
    pipes = filter(None, map(catalog.load, sorted(catalog.names())))
    found = [
        pipe for pipe in pipes if all(word in f"{pipe.name} {description(pipe)}".lower() for word in words)
    ]
    return sorted(found, key=lambda pipe: -sum(word in pipe.name.lower() for word in words))


def _filled_in(pipe: Pipe, given: list[tuple[Any, str]]) -> str:
    values: list[Any] = [0] * pipe.width()
    for place, parameter in pipe.walk(values):
        same = next((each for each in given if each[0] is parameter), None)
        same = same or next((each for each in given if _is_alike(each[0], parameter)), None)
        given = [each for each in given if each is not same]
        words = same[1] if same else parameters.first_words(parameter)
        values[place] = wording.read_word(pipe, parameter, words)
    return f"{pipe.name} {wording.write(pipe, values)}".strip()


def _is_alike(one: Any, other: Any) -> bool:
    return bool(one.name == other.name and wording.describe(one) == wording.describe(other))
