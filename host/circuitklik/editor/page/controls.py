"""The Controls tab: knobs, keys and switches that move a parameter while you play."""

from functools import partial

from circuitklik.editor.model import live
from circuitklik.editor.page import widgets
from circuitklik.editor.page.fields import number_or_words, table_fields
from circuitklik.editor.page.source_field import SourceField
from circuitklik.editor.page.view import View


def controls(view: View) -> None:
    draft = view.draft
    widgets.text(
        "A control moves a pipe's parameter or a tempo while you play. It changes nothing that is saved.",
        "hint",
    )
    view.each(lambda: live.controls(draft), partial(_control, view))
    with widgets.box("line"):
        widgets.button("Add a control", view.then_refresh(lambda: live.add_control(draft)), "add", main=True)


def _control(view: View, number: int) -> None:
    draft, table = view.draft, f"control{number}"
    sets = f"{table}.sets"
    with widgets.box("card", f"Control {number}"):
        with widgets.box("line title"):
            widgets.text(f"Control {number}", "grows", "h2")
            widgets.icon_button("Remove", "delete", view.then_refresh(lambda: draft.set(table, None)))
        SourceField(view, f"{table}.from", "From")
        with widgets.box("line"):
            widgets.choice(
                view,
                "Sets",
                lambda: {"": "nothing"} | live.targets(draft),
                lambda: str(draft.get(sets)),
                partial(draft.set, sets),
                lambda: draft.verdict.on(sets),
            ).classes("wider")
            table_fields(view, table, without=("from", "sets", "range"))
            _end(view, f"{table}.range", 0, "At 0")
            _end(view, f"{table}.range", 1, "At 127")
        widgets.changing_text(
            view, lambda: draft.verdict.on(f"{table}.range") or draft.verdict.on(table), "fault"
        )


def _end(view: View, key: str, end: int, label: str) -> None:
    """With both ends empty, the range is all that the parameter allows."""

    def ends() -> list[object]:
        return [*view.draft.items(key), "", ""][:2]

    def write(words: str) -> None:
        new = ends()
        new[end] = number_or_words(words)
        view.draft.set(key, new if new != ["", ""] else None, typed=True)

    field = widgets.words_field(view, label, lambda: ends()[end], write)
    field.props["placeholder"] = "highest" if end else "lowest"
