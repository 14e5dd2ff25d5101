"""The Routing tab: the matrix, and the picture of the flow."""

from circuitklik.editor.drawing.flow import flow
from circuitklik.editor.drawing.matrix import matrix
from circuitklik.editor.model import routes
from circuitklik.editor.page import widgets
from circuitklik.editor.page.scene_bar import scene_bar
from circuitklik.editor.page.view import View

_ON_CHANGE = (
    "({target}) => emit(target.dataset.input, target.dataset.output ?? '', target.checked ?? +target.value)"
)


class RoutingTab:
    def __init__(self, view: View) -> None:
        self._view, self._draft = view, view.draft
        self._all_virtual = False
        scene_bar(view)
        with widgets.box("side-by-side"):
            with widgets.box("card"):
                table = widgets.markup(view, lambda: matrix(self._routes())).classes("scrolls")
                table.on("change", lambda event: self._change(*event.args), js_handler=_ON_CHANGE)
                table.on("click", lambda event: self._reset(event.args), js_handler=widgets.clicked("reset"))
                widgets.switch(view, "Show all virtual ports", lambda: self._all_virtual, self._show_virtual)
            with widgets.box("card grows"):
                picture = widgets.markup(view, lambda: flow(self._routes()))
                picture.on(
                    "click", lambda event: self._open_slot(event.args), js_handler=widgets.clicked("slot")
                )
        widgets.text("Jacks are the MIDI sockets, and cables are the computer's MIDI ports over USB.", "hint")

    def _routes(self) -> list[routes.Route]:
        return routes.routes(self._draft, self._view.scene, routes.ports(self._draft, self._all_virtual))

    def _show_virtual(self, shown: bool) -> None:
        self._all_virtual = shown

    def _open_slot(self, slot: str) -> None:
        self._view.go("Slots", slot=int(slot))

    def _change(self, source: str, target: str, value: int) -> None:
        if target:
            routes.connect(self._draft, self._view.scene, source, target, bool(value))
        else:
            self._draft.set(self._view.key(f"{source}.slot"), value)
        self._view.refresh()

    def _reset(self, source: str) -> None:
        self._draft.change({self._view.key(f"{source}.{name}"): None for name in ("to", "slot")})
        self._view.refresh()
