"""The Slots tab: one slot's pipes, in order."""

from functools import partial

from nicegui import ui

from circuitklik.editor.model import routes, slots
from circuitklik.editor.model.pipe_form import PipeForm
from circuitklik.editor.page import widgets
from circuitklik.editor.page.pipe_card import PipeCard
from circuitklik.editor.page.pipe_list import choose_pipe
from circuitklik.editor.page.scene_bar import own_value_note, scene_bar
from circuitklik.editor.page.view import View
from klik.settings import schema


class SlotsTab:
    def __init__(self, view: View) -> None:
        self._view, self._draft = view, view.draft
        self._drags = 0
        scene_bar(view)
        with widgets.box("line"):
            with widgets.box("segments", "Slot"):
                for slot in schema.numbers_of("slot#"):
                    self._slot_button(slot)
            ports = partial(routes.ports, view.draft)
            widgets.choice(view, "Inputs that pass it", ports, self._inputs, self._attach, several=True)
            widgets.button("Add a pipe", lambda: choose_pipe(view, self._key()), "add", main=True)
        view.part(self._key, self._draw_slot)

    def _key(self) -> str:
        return self._view.key(f"slot{self._view.slot}.pipes")

    def _slot_button(self, slot: int) -> None:
        view = self._view
        made = widgets.button(f"Slot {slot}", lambda: view.go(slot=slot))
        widgets.pressed_while(view, made, lambda: view.slot == slot)
        view.watch(
            made,
            lambda: len(self._draft.items(view.key(f"slot{slot}.pipes"))),
            lambda count: made.props.update({"data-count": count}),
        )

    def _draw_slot(self, key: str) -> None:
        view = self._view
        with widgets.box("line"):
            own_value_note(view, f"slot{view.slot}.pipes", "pipes")
        widgets.changing_text(view, lambda: self._advice(key), "hint")
        widgets.changing_text(view, lambda: self._fault(key), "fault")
        view.part(
            lambda: (self._drags, [form.name for form in self._forms(key)]), lambda _: self._draw_pipes(key)
        )

    def _draw_pipes(self, key: str) -> None:
        with ui.column().classes("pipes") as column:
            for place in range(len(self._draft.items(key))):
                PipeCard(self._view, key, place)
        column.make_sortable(
            {"forceFallback": True},
            handle=".handle",
            ghost_class="ghost",
            on_end=lambda event: self._dropped(key, event.old_index, event.new_index),
        )

    def _dropped(self, key: str, place: int, to: int) -> None:
        self._drags += 1  # the cards have moved, even if pipes of one name have only changed places
        slots.move_pipe(self._draft, key, place, to)
        self._view.refresh()

    def _forms(self, key: str) -> list[PipeForm]:
        return [PipeForm(text, self._draft.catalog) for text in self._draft.items(key)]

    def _inputs(self) -> list[str]:
        every = routes.routes(self._draft, self._view.scene, routes.ports(self._draft))
        return [route.port for route in every if route.slot == self._view.slot]

    def _attach(self, inputs: list[str]) -> None:
        view = self._view
        changed = sorted(set(inputs) ^ set(self._inputs()))
        self._draft.change({view.key(f"{port}.slot"): view.slot if port in inputs else 0 for port in changed})

    def _advice(self, key: str) -> str:
        if not self._draft.items(key):
            return "This slot is empty. Its pipes change an input's messages, one after the other."
        return "" if self._inputs() else "No input passes this slot yet: choose one above."

    def _fault(self, key: str) -> str:
        """One that no card shows."""
        fault = self._draft.verdict.on(key)
        on_cards = fault and any(form.fault(self._draft.verdict.settings) for form in self._forms(key))
        return "" if on_cards else fault
