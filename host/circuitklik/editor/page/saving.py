"""Shows what a save will change, saves, and deals with a file that has changed or a drive that has gone."""

from collections.abc import Callable

from nicegui import ui

from circuitklik.editor.document.encoding import legible
from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.model.drive import FILE, ChangedError
from circuitklik.editor.page import widgets
from circuitklik.editor.page.dialog import dialog
from circuitklik.editor.page.view import View
from circuitklik.errors import KlikError

_CLASSES = {"+": "added", "-": "removed", "@": "place"}


def ask_to_save(view: View) -> None:
    draft = view.draft
    shown = draft.document
    with dialog("Save these changes?") as made:
        _difference(draft.difference(draft.saved))
        if count := len(draft.verdict.faults):
            mistakes = "a mistake" if count == 1 else f"{count} mistakes"
            widgets.text(f"The file has {mistakes}. The board will leave those settings out.", "fault")
        widgets.text(draft.shortfall(), "fault")
        with widgets.box("line buttons"):
            widgets.button("Cancel", made.close)
            widgets.button("Save", lambda: _attempt(view, made, lambda: _save(view)), main=True).props(
                "autofocus"
            )
    view.watch(made, lambda: draft.document is shown, made.set_value)  # another tab may edit meanwhile


def _save(view: View) -> str:
    view.draft.save()
    return f"Saved {view.draft.drive.path}."


def _attempt(view: View, asking: ui.dialog, save: Callable[[], str]) -> None:
    try:
        widgets.tell(save())
    except ChangedError as error:
        _ask_which(view, error)
    except KlikError as error:
        _report_failure(view, error)
    asking.close()
    view.refresh()


def _ask_which(view: View, error: ChangedError) -> None:
    draft, theirs = view.draft, error.found

    def save_mine() -> str:
        copy = draft.save_over(theirs)
        return f"Saved. The other version is kept as {copy}." if copy else f"Saved {draft.drive.path}."

    def take_theirs() -> str:
        draft.take(theirs or b"")
        return "This is now the drive's version. Undo brings yours back."

    with dialog("The file has changed") as made:
        widgets.text(f"{error} Nothing is saved yet. This is how your version differs from the drive's:")
        _difference(draft.difference(theirs))
        with widgets.box("line buttons"):
            _download_button(view)
            if theirs is not None:
                widgets.button("Take the drive's", lambda: _attempt(view, made, take_theirs))
            label = "Save mine" + ", and keep a copy of the drive's" * (theirs is not None)
            widgets.button(label, lambda: _attempt(view, made, save_mine), main=True)


def _report_failure(view: View, error: KlikError) -> None:
    with dialog("Nothing was saved") as made:
        widgets.text(str(error), "fault")
        widgets.text("Your edits are still here, for as long as klik edit runs.")
        with widgets.box("line buttons"):
            _download_button(view)
            widgets.button("Try again", lambda: _attempt(view, made, lambda: _save(view)), main=True)


def _download_button(view: View) -> None:
    widgets.button("Download mine", lambda: ui.download.content(view.draft.document.data, FILE), "download")


def _difference(lines: list[str]) -> None:
    rows = [tag("div", _line(line), class_=_CLASSES.get(line[:1], False)) for line in lines]
    content = html(*rows) or html(tag("div", "No line differs."))
    ui.html(legible(content), sanitize=False).classes("difference").props("tabindex=0")


def _line(line: str) -> str:
    return f"line {line.partition('+')[2].split()[0].partition(',')[0]}" if line.startswith("@") else line
