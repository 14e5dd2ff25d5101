"""One pipe in a slot: its form, and pictures of what it does."""

from functools import partial
from typing import Any

from nicegui import ui

from circuitklik.editor.drawing.curve import plot
from circuitklik.editor.drawing.keyboard import keyboard
from circuitklik.editor.model import parameters, slots
from circuitklik.editor.model.effect import Effect, effect_of
from circuitklik.editor.model.pipe_form import PipeForm, description, summary
from circuitklik.editor.page import widgets
from circuitklik.editor.page.parameter_fields import ListField, parameter_field
from circuitklik.editor.page.view import View
from klik.midi.words import note_name
from klik.pipe import Note
from klik.plugins import wording
from klik.text.mistake import Mistake


class PipeCard:
    def __init__(self, view: View, key: str, place: int) -> None:
        self._view, self._draft, self._key, self._place = view, view.draft, key, place
        self._last = PipeForm(self._draft.items(key)[place], self._draft.catalog)
        self._in_words = self._last.values is None
        self._tells_all = False
        self._note_list: ListField | None = None
        with widgets.box("card pipe", f"Pipe {place + 1}: {self._last.name}") as card:
            card.props["data-place"] = self._last.name
            view.watch(
                card, lambda: self._form.bypassed, lambda off: card.props.update({"data-bypassed": off})
            )
            self._heading()
            with widgets.box("body"):
                with widgets.box("grows stack"):
                    view.part(self._shape, self._draw_fields, "line")
                    widgets.changing_text(
                        view, lambda: self._form.fault(self._draft.verdict.settings), "fault"
                    )
                    widgets.changing_text(view, lambda: self._form.remark(), "hint")
                    keys = widgets.markup(view, self._keyboard)
                    keys.on(
                        "click",
                        lambda event: self._take_key(int(event.args)),
                        js_handler=widgets.clicked("note"),
                    )
                    widgets.changing_text(view, self._hint, "hint")
                widgets.markup(view, lambda: plot(curve) if (curve := self._effect().curve) else "")

    @property
    def _form(self) -> PipeForm:
        text = self._draft.items(self._key)[self._place]
        if text != self._last.text:
            self._last = PipeForm(text, self._draft.catalog)
        return self._last

    def _heading(self) -> None:
        view, form = self._view, self._form
        with widgets.box("line title"):
            ui.icon("drag_indicator").classes("handle").props("title='Drag to reorder'")
            widgets.text(form.name, tag="h2")
            widgets.changing_text(view, self._about, "hint grows")
            more = widgets.icon_button(
                "Whole description", "info_outline", view.then_refresh(self._tell_more)
            )
            widgets.pressed_while(view, more, lambda: self._tells_all)
            widgets.switch(
                view,
                "Bypass",
                lambda: self._form.bypassed,
                lambda off: self._set(self._form.with_bypass(off)),
            )
            words = widgets.icon_button("Edit as words", "edit", view.then_refresh(self._switch_to_words))
            widgets.pressed_while(view, words, lambda: self._in_words)
            for label, icon, to in (
                ("Move up", "arrow_upward", self._place - 1),
                ("Move down", "arrow_downward", self._place + 1),
                ("Remove", "delete", None),
            ):
                move = partial(slots.move_pipe, self._draft, self._key, self._place, to)
                widgets.icon_button(label, icon, view.then_refresh(move))

    def _about(self) -> str:
        pipe = self._form.pipe
        return (description if self._tells_all else summary)(pipe) if pipe else ""

    def _tell_more(self) -> None:
        self._tells_all = not self._tells_all

    def _switch_to_words(self) -> None:
        self._in_words = not self._in_words

    def _shape(self) -> list[Any] | None:
        """The parameters that apply; None while the pipe is edited as words."""
        if self._in_words or self._form.values is None:
            return None
        return [field.parameter for field in self._form.fields()]

    def _draw_fields(self, shape: list[Any] | None) -> None:
        view, self._note_list = self._view, None
        if shape is None:
            widgets.words_field(view, "Words", lambda: self._form.text, self._set_text).classes("full")
        for place, parameter in enumerate(shape or ()):
            write = partial(self._set_words, place)
            if not parameters.sides(parameter):
                parameter_field(view, parameter, partial(self._words, place), write)
                continue
            made = ListField(view, parameter, partial(self._items, place), write)
            self._note_list = made if all(isinstance(side, Note) for side in made.sides) else None

    def _words(self, place: int) -> str:
        return self._form.fields()[place].words

    def _items(self, place: int) -> list[str]:
        field = self._form.fields()[place]
        return [wording.word_of(field.parameter, (item,)) for item in field.value]

    def _set(self, text: str, typed: bool = False) -> None:
        slots.set_pipe(self._draft, self._key, self._place, text, typed)

    def _set_text(self, text: str) -> None:
        self._in_words = True
        self._set(text, typed=True)

    def _set_words(self, place: int, words: str) -> None:
        parameter = self._form.fields()[place].parameter
        is_typed = not (parameters.options(parameter) or parameters.sides(parameter))
        self._set(self._form.with_words(place, words), is_typed)

    def _effect(self) -> Effect:
        form = self._form
        return (
            effect_of(form.pipe, form.values) if form.pipe and form.values is not None else Effect([], None)
        )

    def _notes(self) -> dict[int, int]:
        """The values of the parameters that are notes, by their places."""
        return {
            at: each.value for at, each in enumerate(self._form.fields()) if isinstance(each.parameter, Note)
        }

    def _keyboard(self) -> str:
        fates, marked = self._effect().keys, self._notes().values()
        splits = len({fate for fate in fates if fate}) > 1  # and does not merely shift every key
        return keyboard("Keys", fates, marked) if marked or splits or self._note_list else ""

    def _hint(self) -> str:
        if self._note_list:
            return self._note_list.hint()
        return "Click a key to move the nearest mark there." if self._notes() else ""

    def _take_key(self, note: int) -> None:
        if self._note_list:
            self._note_list.take_key(note_name(note))
        elif notes := self._notes():
            place = min(notes, key=lambda at: (abs(notes[at] - note), -at if note > notes[at] else at))
            try:
                self._set_words(place, note_name(note))
            except Mistake as mistake:
                widgets.complain(str(mistake))
        self._view.refresh()
