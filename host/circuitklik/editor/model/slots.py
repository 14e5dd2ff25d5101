"""Changes to a slot's list of pipes. The key is such as `slot1.pipes` or `scene2.slot1.pipes`."""

import contextlib
from typing import Any

from circuitklik.editor.model.draft import Draft
from circuitklik.editor.model.drive import FILE
from circuitklik.editor.model.pipe_form import PipeForm
from klik.pipe import File
from klik.settings.live import target_of
from klik.text.mistake import Mistake


def add_pipe(draft: Draft, key: str, text: str) -> None:
    draft.set(key, [*draft.items(key), text])


def set_pipe(draft: Draft, key: str, place: int, text: str, typed: bool = False) -> None:
    pipes = draft.items(key)
    pipes[place] = text
    draft.change({key: pipes}, f"{key} {place}" if typed else "")


def move_pipe(draft: Draft, key: str, place: int, to: int | None) -> None:
    """With None, remove it. Controls count pipes by their places, so they are made to follow."""
    pipes = draft.items(key)
    order = [each for each in range(len(pipes)) if each != place]
    if to is not None:
        order.insert(max(to, 0), place)
    draft.change({key: [pipes[each] for each in order], **_followers(draft, key, order)})


def files_to_play(draft: Draft) -> dict[str, bytes]:
    """The settings, and the files on the drive that their pipes name."""
    files = {}
    for key in [key for key in draft.document.values if key.endswith(".pipes")]:
        for form in (PipeForm(text, draft.catalog) for text in draft.items(key) if "." in str(text)):
            for path in [each.value for each in form.fields() if isinstance(each.parameter, File)]:
                with contextlib.suppress(OSError), draft.catalog.open(path, "rb") as file:
                    files[path] = file.read()
    return files | {FILE: draft.document.data}


def _followers(draft: Draft, key: str, order: list[int]) -> dict[str, Any]:
    """Where scenes have other pipes in the slot, a control has no one pipe to follow."""
    slot = key.split(".")[-2]
    others = [each for each in draft.document.values if each.endswith(f"{slot}.pipes") and each != key]
    if any(draft.items(other) for other in others):
        return {}
    changes = {}
    for number in draft.document.numbers("control"):
        try:
            its_slot, place, name = target_of(str(draft.get(f"control{number}.sets")))
        except Mistake:
            continue
        if f"slot{its_slot}" == slot and place < len(draft.items(key)):
            target = f"{slot} pipe {order.index(place) + 1} {name}" if place in order else ""
            changes[f"control{number}.sets"] = target
    return changes
