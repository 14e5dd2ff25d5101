"""Chooses the scene whose routes, slots and tempos are being edited."""

from circuitklik.editor.model import live
from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View

_MOST_BUTTONS = 6


def scene_bar(view: View) -> None:
    """It shows once there are scenes."""

    def titles() -> dict[int, str]:
        return {0: "All scenes", **live.scenes(view.draft)} if view.draft.document.numbers("scene") else {}

    def draw(scenes: dict[int, str]) -> None:
        if len(scenes) > _MOST_BUTTONS:
            choice = widgets.choice(view, "Editing", scenes, lambda: view.scene, lambda to: view.go(scene=to))
            choice.classes("wide")
        elif scenes:
            with widgets.box("segments", "Editing"):
                for number, title in scenes.items():
                    _segment(view, number, title)

    view.part(titles, draw)


def own_value_note(view: View, key: str, what: str) -> None:
    """Says whether the scene has a value of its own for a key, and lets it give that up."""

    def draw(is_own: bool) -> None:
        if is_own:
            give_up = view.then_refresh(lambda: view.draft.set(view.key(key), None))
            widgets.button(f"Use the {what} of all scenes", give_up, "restart_alt")
        elif view.scene:
            widgets.text(f"As in all scenes. A change gives this scene its own {what}.", "hint")

    view.part(lambda: bool(view.scene) and view.draft.document.has(view.key(key)), draw)


def _segment(view: View, number: int, title: str) -> None:
    widgets.pressed_while(
        view, widgets.button(title, lambda: view.go(scene=number)), lambda: view.scene == number
    )
