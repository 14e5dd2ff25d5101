"""What is wrong with the file as a whole, which shows on every tab."""

from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View


def warnings(view: View) -> None:
    with widgets.box("warnings", "Warnings").props("tabindex=0"):
        widgets.changing_text(view, view.draft.shortfall, "shortfall").props("role=status")
        widgets.changing_text(view, lambda: "\n".join(map(str, view.draft.verdict.faults)), "fault")
