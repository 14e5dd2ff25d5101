"""The Scenes tab: what chooses a scene, and each one's name and what it sends."""

from functools import partial

from circuitklik.editor.model import live
from circuitklik.editor.page import widgets
from circuitklik.editor.page.fields import table_fields
from circuitklik.editor.page.source_field import SourceField
from circuitklik.editor.page.view import View
from circuitklik.sim.modes.player import describe
from klik.settings.live import messages_of
from klik.text.mistake import Mistake

_CHOOSERS = {"select": "Choose by number with", "next": "Next scene with", "previous": "Previous scene with"}
_FIRST_SEND = "jack1 C0 00"
_ALL_OPEN = 4  # with more scenes, only the one that is being edited shows its fields


def scenes(view: View) -> None:
    draft = view.draft
    widgets.text(
        "A scene lays its own routes, slots and tempos over the rest. The board starts in scene 1.", "hint"
    )
    with widgets.box("card"):
        for name, label in _CHOOSERS.items():
            SourceField(view, f"scenes.{name}", label)

    def has_many() -> bool:
        return len(live.scenes(draft)) > _ALL_OPEN

    view.part(has_many, partial(_chooser, view))
    view.each(lambda: [view.scene or 1] if has_many() else list(live.scenes(draft)), partial(_scene, view))
    with widgets.box("line"):
        widgets.button("Add a scene", lambda: view.go(scene=live.add_scene(draft)), "add", main=True)


def _chooser(view: View, is_needed: bool) -> None:
    if is_needed:
        titles = partial(live.scenes, view.draft)
        with widgets.box("line"):
            widgets.choice(view, "Scene", titles, lambda: view.scene or 1, lambda to: view.go(scene=to))


def _scene(view: View, number: int) -> None:
    draft, table = view.draft, f"scene{number}"
    send = f"{table}.send"
    with widgets.box("card", f"Scene {number}"):
        with widgets.box("line"):
            widgets.text(f"Scene {number}", "name", "h2")
            table_fields(view, table, without=("from", "send"))
            widgets.button("Its routes", lambda: view.go("Routing", number), "alt_route")
            widgets.button("Its slots", lambda: view.go("Slots", number), "tune")
            add = view.then_refresh(lambda: draft.set(send, [*draft.items(send), _FIRST_SEND]))
            widgets.button("Send on entering", add, "add")
            widgets.box("grows")
            widgets.icon_button("Remove", "delete", view.then_refresh(lambda: draft.set(table, None)))
        SourceField(view, f"{table}.from", "Go straight to it with")
        view.each(lambda: range(len(draft.items(send))), partial(_sent, view, send))
        widgets.changing_text(view, lambda: draft.verdict.on(send), "fault")
        widgets.changing_text(view, partial(_own_tables, view, table), "hint")


def _sent(view: View, key: str, place: int) -> None:
    draft = view.draft

    def write(*words: str) -> None:
        items = draft.items(key)
        draft.set(key, [*items[:place], *words, *items[place + 1 :]] or None, typed=bool(words))

    def in_words() -> str:
        try:
            return ", ".join(map(describe, messages_of(str(draft.items(key)[place]))[1]))
        except Mistake:
            return ""

    with widgets.box("line"):
        widgets.words_field(view, "Port and bytes", lambda: draft.items(key)[place], write).classes("wide")
        widgets.icon_button("Send this no more", "close", view.then_refresh(lambda: write()))
        widgets.changing_text(view, in_words, "hint")


def _own_tables(view: View, table: str) -> str:
    keys = [key.split(".") for key in view.draft.document.values if key.startswith(f"{table}.")]
    own = dict.fromkeys(parts[1] for parts in keys if len(parts) == 3)
    return (
        f"It has its own {', '.join(own)}."
        if own
        else "Its routes, slots and tempos are those of all scenes."
    )
