"""The File tab: the text itself, for comments and for mistakes that no field can mend."""

from nicegui import ui

from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View


def file_text(view: View) -> None:
    draft = view.draft
    with widgets.box("card file"):
        widgets.changing_text(view, lambda: _line_numbers(draft.document.text), "numbers").props(
            "aria-hidden=true"
        )
        field = ui.textarea().props("borderless autogrow spellcheck=false wrap=off aria-label=settings.toml")
        widgets.bind(
            view,
            field.classes("grows"),
            lambda: draft.document.text,
            lambda text: draft.replace(draft.document.with_text(text), typed_in="file"),
        )


def _line_numbers(text: str) -> str:
    return "\n".join(str(number) for number in range(1, text.count("\n") + 2))
