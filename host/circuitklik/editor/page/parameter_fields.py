"""The field for a pipe's parameter, chosen by its declaration. Any kind can at least be typed in words."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.model import parameters
from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View
from klik.plugins import wording
from klik.text.mistake import Mistake

Read = Callable[[], str]
Write = Callable[[str], object]  # raises Mistake


def parameter_field(
    view: View, parameter: Any, read: Read, write: Write, label: str = "", or_none: bool = False
) -> None:
    label = label or parameter.name
    if options := parameters.options(parameter):
        widgets.choice(view, label, ["none"] * or_none + options, read, write)
    elif flags := parameters.flags(parameter):
        widgets.choice(
            view,
            label,
            flags,
            lambda: flags if read() == "all" else read().split("+"),
            lambda chosen: write("+".join(chosen)),
            several=True,
        ).classes("wide")
    elif (ends := parameters.bounds(parameter)) and not or_none:
        with widgets.box("number"):
            widgets.words_field(view, label, read, write).props("type=number")
            widgets.slider(
                view, f"{label} slider", *ends, partial(_whole, read), lambda value: write(str(value))
            )
    else:
        field = widgets.words_field(view, label, read, write).classes("wide")
        field.props["title"] = wording.describe(parameter)
        if suggestions := ["none"] * or_none + parameters.suggestions(parameter):
            _suggest(field, label, suggestions)


def _suggest(field: ui.input, label: str, suggestions: list[str]) -> None:
    rows = [tag("button", words, data_words=words) for words in suggestions]
    with field.add_slot("append"):
        opener = widgets.icon_button(f"Values for {label}", "arrow_drop_down", None)
    with opener, ui.menu().props("transition-duration=0 auto-close"):
        menu = ui.html(html(*rows), sanitize=False).classes("listing short")
    menu.on("click", lambda event: field.set_value(event.args), js_handler=widgets.clicked("words"))


class ListField:
    """A list, or a list of pairs: its items, each with a button that removes it, and fields for a new one."""

    def __init__(self, view: View, parameter: Any, read: Callable[[], list[str]], write: Write) -> None:
        self._view, self._read, self._write = view, read, write
        self.sides = parameters.sides(parameter)
        self._new = [parameters.first_words(side) for side in self.sides]
        self._next_side = 0
        self._fault = ""
        labels = [side.name or parameter.name for side in self.sides]
        labels = labels if len(set(labels)) == len(labels) else ["from", "to"]
        with widgets.box("line full", parameter.name):
            for index, (side, label) in enumerate(zip(self.sides, labels, strict=True)):
                or_none = index == 1 and parameters.takes_none(parameter)
                read_side, write_side = (
                    partial(self._new.__getitem__, index),
                    partial(self._new.__setitem__, index),
                )
                parameter_field(view, side, read_side, write_side, label, or_none)
            widgets.button("Add", view.then_refresh(self._add), "add")
            items = widgets.markup(view, self._items).classes("chips")
            items.on("click", lambda event: self._remove(int(event.args)), js_handler=widgets.clicked("item"))
        widgets.changing_text(view, lambda: self._fault, "fault full")

    def hint(self) -> str:
        if len(self.sides) == 1:
            return "Click a key to add it."
        if self._next_side:
            return f"Now click the key that {self._new[0]} should play."
        return "Click a key, and then the key that it should play."

    def take_key(self, name: str) -> None:
        self._new[self._next_side] = name
        self._next_side = (self._next_side + 1) % len(self.sides)
        if not self._next_side:
            self._add()

    def _items(self) -> str:
        return html(
            *(
                tag("button", words.replace("=", " → "), data_item=index, aria_label=f"Remove {words}")
                for index, words in enumerate(self._read())
            )
        )

    def _add(self) -> None:
        """A pair takes the place of one with the same left side, and of a lone pair that changes nothing."""
        items = self._read()
        if len(items) == 1 and items[0].partition("=")[0] == items[0].partition("=")[2]:
            items = []
        kept = [words for words in items if not words.startswith(f"{self._new[0]}=")]
        self._set([*kept, "=".join(self._new)])

    def _remove(self, index: int) -> None:
        self._set([words for place, words in enumerate(self._read()) if place != index])
        self._view.refresh()

    def _set(self, items: list[str]) -> None:
        try:
            self._fault = ""
            self._write(" ".join(items))
        except Mistake as mistake:
            self._fault = str(mistake)


def _whole(read: Read) -> int:
    return int(words) if (words := read()).lstrip("-").isdecimal() else 0
