"""The page's plain elements. A field reads its value with one function, and writes it with another.

`write` may raise Mistake, whose text then stands at the field, as does whatever `fault` gives.
"""

import base64
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nicegui import ui

from circuitklik.editor.document.encoding import legible
from circuitklik.editor.page.view import View
from circuitklik.errors import KlikError
from klik.text.mistake import Mistake

Read = Callable[[], Any]
Write = Callable[[Any], object]
Options = Sequence[Any] | Mapping[Any, str]

_FIELD = "dense outlined stack-label hide-bottom-space no-error-icon"
LIST = _FIELD + " options-dense transition-duration=0 virtual-scroll-slice-size=200"
_LARGEST_MB = 4


def text(words: str, classes: str = "", tag: str = "div") -> ui.label:
    label = ui.label(legible(words)).classes(classes)
    label.tag = tag
    return label


def changing_text(view: View, read: Callable[[], str], classes: str = "") -> ui.label:
    """It takes no room while it is empty."""
    label = text("", classes)
    if "fault" in classes:
        label.props["role"] = "alert"
    view.watch(label, read, lambda words: label.set_text(legible(words)))
    return label


def box(classes: str, label: str = "") -> ui.element:
    element = ui.element().classes(classes)
    if label:
        element.props.update({"role": "group", "aria-label": legible(label)})
    return element


def button(
    label: str, action: Callable[[], Any] | None, icon: str | None = None, main: bool = False
) -> ui.button:
    made = ui.button(legible(label), on_click=action, icon=icon, color="primary" if main else None)
    return made.props("no-caps unelevated" if main else "no-caps flat").classes("main" if main else "plain")


def icon_button(label: str, icon: str, action: Callable[[], Any] | None) -> ui.button:
    made = ui.button(on_click=action, icon=icon, color=None).props("flat round dense size=sm").classes("icon")
    made.props.update({"aria-label": legible(label), "title": legible(label)})
    return made


def pressed_while(view: View, element: ui.button, is_pressed: Callable[[], bool]) -> None:
    view.watch(element, is_pressed, lambda state: element.props.update({"aria-pressed": str(state).lower()}))


def file_button(label: str, take: Callable[[str, bytes], object], icon: str) -> ui.button:
    """NiceGUI's own upload would write a large file to a temporary folder."""
    pieces: list[bytes] = []

    def receive(name: str, piece: str, is_first: bool, is_last: bool, size: int) -> None:
        pieces[:] = [*([] if is_first else pieces), base64.b64decode(piece)]
        try:
            if is_last and size > _LARGEST_MB << 20:
                raise KlikError(f"{name} is over {_LARGEST_MB} MB, more than klik reads.")
            if is_last:
                take(name, b"".join(pieces))
        except KlikError as error:
            complain(str(error))

    script = f"() => klik.chooseFile(emit, {_LARGEST_MB << 20})"
    return button(label, None, icon).on("click", lambda event: receive(*event.args), js_handler=script)


def complain(words: str) -> None:
    ui.notify(legible(words), type="negative", multi_line=True, close_button="Close", timeout=15_000)


def tell(words: str) -> None:
    ui.notify(legible(words), multi_line=True, position="top", timeout=max(2500, 70 * len(words)))


def markup(view: View, read: Callable[[], str]) -> ui.html:
    """For what the `drawing` package makes, and nothing else."""
    element = ui.html(sanitize=False)
    view.watch(element, read, lambda content: element.set_content(legible(content)))
    return element


def clicked(name: str) -> str:
    """A script for a click in `markup`, which passes on the attribute `data-NAME` of what was hit."""
    return f"({{target}}) => (target = target.closest('[data-{name}]')) && emit(target.dataset.{name})"


def switch(view: View, label: str, read: Read, write: Write) -> ui.switch:
    field = ui.switch(label).props("dense")
    bind(view, field, lambda: bool(read()), write)
    return field


def words_field(view: View, label: str, read: Read, write: Write, fault: Read = str) -> ui.input:
    field = ui.input(legible(label)).props(_FIELD + " spellcheck=false autocomplete=off")
    bind(view, field, lambda: legible(str(read())), write, fault)
    return field


def slider(view: View, label: str, low: int, high: int, read: Read, write: Write) -> ui.slider:
    field = ui.slider(min=low, max=high, value=low).props("dense")
    field.props["aria-label"] = legible(label)
    bind(view, field, read, write)
    return field


def choice(
    view: View,
    label: str,
    options: Options | Callable[[], Options],
    read: Read,
    write: Write,
    fault: Read = str,
    several: bool = False,
) -> ui.select:
    """A value that is not among the options, such as a wrong one in the file, is offered too."""
    field = ui.select({}, label=legible(label), multiple=several).props(LIST)

    def offered() -> dict[Any, str]:
        given = options() if callable(options) else options
        titles = dict(given) if isinstance(given, Mapping) else {each: str(each) for each in given}
        for value in read() if several else [read()]:
            titles.setdefault(value, str(value))
        return {value: legible(title) for value, title in titles.items()}

    view.watch(field, offered, lambda titles: field.set_options(titles, value=read()))
    bind(view, field, read, write, fault)
    return field


def bind(view: View, field: Any, read: Read, write: Write, fault: Read | None = None) -> None:
    refusal = ""
    field.style(f"--letters: {len(field.props.get('label', ''))}")  # for the field's width

    def show(value: Any) -> None:
        nonlocal refusal
        refusal = ""
        field.set_value(value)

    def changed() -> None:
        nonlocal refusal
        if view.is_refreshing:
            return
        try:
            refusal = ""
            write(field.value)
        except Mistake as mistake:
            refusal = str(mistake)
        view.refresh(typed_in=None if isinstance(field, ui.select) else watch)

    def show_fault(words: str) -> None:
        field.error = legible(words) or None

    watch = view.watch(field, read, show)
    field.on_value_change(changed)
    if fault:
        view.watch(field.without_auto_validation(), lambda: refusal or fault(), show_fault)
