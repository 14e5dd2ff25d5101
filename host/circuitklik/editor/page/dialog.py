"""A dialog that is made when it is wanted, and removed when it closes."""

from collections.abc import Iterator
from contextlib import contextmanager

from nicegui import ui

from circuitklik.editor.page import widgets


@contextmanager
def dialog(title: str) -> Iterator[ui.dialog]:
    with ui.context.client.content, ui.dialog(value=True) as made, ui.card().classes("dialog"):
        made.props("transition-duration=0").on("hide", made.delete)
        made.props["aria-label"] = title
        with widgets.box("line title"):
            widgets.text(title, "grows", "h2")
            widgets.icon_button("Close", "close", made.close)
        yield made
