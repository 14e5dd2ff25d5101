"""The list that a new pipe is chosen from."""

from nicegui import ui

from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.model import pipe_form, slots
from circuitklik.editor.page import widgets
from circuitklik.editor.page.dialog import dialog
from circuitklik.editor.page.view import View
from klik.text.mistake import Mistake


def choose_pipe(view: View, key: str) -> None:
    catalog = view.draft.catalog

    def found() -> list[str]:
        return [pipe.name for pipe in pipe_form.search(catalog, wish.value or "")]

    def listing() -> str:
        rows = [
            tag("button", tag("b", pipe.name), tag("span", pipe_form.summary(pipe)), data_pipe=pipe.name)
            for pipe in pipe_form.search(catalog, wish.value or "")
        ]
        return html(*rows) or html(tag("p", "No pipe has those words."))

    def add(*names: str) -> None:
        if names and (pipe := catalog.load(names[0])):
            try:
                text = pipe_form.new_pipe(pipe)
            except Mistake:  # its card asks for the words
                text = pipe.name
            made.close()
            slots.add_pipe(view.draft, key, text)
            view.refresh()

    with dialog("Add a pipe") as made:
        wish = ui.input("Search", on_change=lambda: view.refresh()).props("dense outlined autofocus")
        wish.classes("full").on("keydown.enter.prevent", lambda: add(*found()), args=[])
        rows = widgets.markup(view, listing).classes("listing")
        rows.on("click", lambda event: add(event.args), js_handler=widgets.clicked("pipe"))
        for failure in catalog.failures.values():
            widgets.text(failure, "fault")
