"""What one browser tab is looking at, and how its elements follow the draft.

An element is changed in place where it can be, so that an edit takes no field away from under the cursor.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from nicegui import ui

from circuitklik.editor.model import live
from circuitklik.editor.model.draft import Draft, key_in

T = TypeVar("T")


@dataclass
class Watch:
    element: ui.element
    read: Callable[[], Any]
    show: Callable[[Any], object]
    seen: Any


class View:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.tab = "Routing"
        self.scene = 0  # that is being edited; 0 for all
        self.slot = 1
        self.is_refreshing = False
        self._watches: list[Watch] = []
        self._shown = (draft.document, draft.saved)
        self._others: tuple[object, ...] = ()

    def key(self, key: str) -> str:
        """In the scene that is being edited."""
        return key_in(self.scene, key)

    def watch(self, element: ui.element, read: Callable[[], T], show: Callable[[T], object]) -> Watch:
        """Call `show` now, and whenever `read` gives something new, for as long as the element is there."""
        watch = Watch(element, read, show, read())
        self._watches.append(watch)
        show(watch.seen)
        return watch

    def part(
        self, read: Callable[[], T], draw: Callable[[T], object], classes: str = "contents"
    ) -> ui.element:
        """A box that is drawn anew whenever `read` gives something new."""
        box = ui.element().classes(classes)

        def redraw(value: T) -> None:
            with box.clear():
                draw(value)

        self.watch(box, read, redraw)
        return box

    def each(
        self, read: Callable[[], Iterable[T]], draw: Callable[[T], object], classes: str = "contents"
    ) -> None:
        """A part in which `draw` is called for each item that `read` gives."""
        self.part(lambda: list(read()), lambda items: list(map(draw, items)), classes)

    def then_refresh(self, action: Callable[[], object]) -> Callable[[], None]:
        def act() -> None:
            action()
            self.refresh()

        return act

    def go(self, tab: str = "", scene: int | None = None, slot: int = 0) -> None:
        self.tab, self.slot = tab or self.tab, slot or self.slot
        self.scene = self.scene if scene is None else scene
        self.refresh()

    def refresh(self, typed_in: Watch | None = None) -> None:
        """Boxes come before what is in them, so nothing is read that a redrawn box has dropped."""
        self._shown = (self.draft.document, self.draft.saved)
        self.scene = self.scene if self.scene in live.scenes(self.draft) else 0
        self.is_refreshing = True
        try:
            for watch in list(self._watches):
                if not watch.element.is_deleted and (value := watch.read()) != watch.seen:
                    watch.seen = value
                    if watch is not typed_in:
                        watch.show(value)
        finally:
            self.is_refreshing = False
        self._watches = [watch for watch in self._watches if not watch.element.is_deleted]

    def follow(self, *others: object) -> None:
        """Refresh if another tab has changed the draft, or anything else that is given has changed."""
        if self._shown != (self.draft.document, self.draft.saved) or self._others != others:
            self._others = others
            self.refresh()
