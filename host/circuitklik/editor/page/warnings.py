"""The mistakes in the whole file, which show on every tab."""

from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View


def warnings(view: View) -> None:
    with widgets.box("warnings", "Warnings").props("tabindex=0"):
        widgets.changing_text(view, lambda: "\n".join(map(str, view.draft.verdict.faults)), "fault")
