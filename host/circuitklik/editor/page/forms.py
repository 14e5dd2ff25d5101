"""The tabs that are plain forms. A key that is new in the schema appears on the tab of its table."""

from circuitklik.editor.page import widgets
from circuitklik.editor.page.fields import setting, table_fields
from circuitklik.editor.page.scene_bar import own_value_note, scene_bar
from circuitklik.editor.page.view import View
from klik.settings import schema

_ROUTE = ("to", "slot")
_ELSEWHERE = (
    "usb",
    "cable#",
    "jack#",
    "virtual#",
    "thru",
    "thru#",
    "slot#",
    "clock#",
    "scenes",
    "scene#",
    "control#",
)
_TITLES = {
    "channel#": "Channel map: where each channel of cable1 and jack1 is copied to",
    "bus": "Bus: further boards",
    "host": "USB host port",
}


def clocks(view: View) -> None:
    scene_bar(view)
    widgets.text(
        "Clocks 1 to 4 feed virtual ports 1 to 4. A scene can have its own tempos and routes.", "hint"
    )
    view.each(
        lambda: [(view.scene, each) for each in schema.numbers_of("clock#")], lambda at: _clock(view, *at)
    )


def thru(view: View) -> None:
    widgets.text("While no computer is playing, a jack with thru enabled takes these routes.", "hint")
    with widgets.box("card line"):
        table_fields(view, "thru")
    view.each(
        lambda: range(1, view.draft.verdict.settings.jacks + 1),
        lambda jack: _row(view, f"thru{jack}", f"jack{jack}"),
    )


def usb(view: View) -> None:
    widgets.text(
        "New names, IDs and ports show once the board has been unplugged and plugged in again.", "hint"
    )
    with widgets.box("card line", "usb"):
        table_fields(view, "usb")
    view.each(
        lambda: range(1, view.draft.verdict.settings.cables + 1),
        lambda cable: _row(view, f"cable{cable}", without=_ROUTE),
        "tiles",
    )


def pins(view: View) -> None:
    widgets.text(
        "Give the last row a pin to add a jack. A jack may have only an input, or only an output.", "hint"
    )
    view.each(
        lambda: schema.numbers_of("jack#")[: max(4, view.draft.verdict.settings.local_jacks + 1)],
        lambda jack: _row(view, f"jack{jack}", without=_ROUTE),
    )


def more(view: View) -> None:
    tables = dict.fromkeys(pattern.partition(".")[0] for pattern in schema.SETTINGS)
    for table in sorted((table for table in tables if table not in _ELSEWHERE), key=lambda each: "#" in each):
        with widgets.box("card", table.rstrip("#")):
            widgets.text(_TITLES.get(table, table.rstrip("#").capitalize()), tag="h2")
            with widgets.box("line"):
                for number in schema.numbers_of(table):
                    if table == "channel#":
                        setting(view, f"channel{number}.to", f"Channel {number} to")
                    else:
                        table_fields(view, schema.key_of(table, number))


def _row(view: View, table: str, title: str = "", without: tuple[str, ...] = ()) -> None:
    with widgets.box("card line", table):
        widgets.text(title or table, "name", "h2")
        table_fields(view, table, without)


def _clock(view: View, scene: int, number: int) -> None:
    with widgets.box("card line", f"clock{number}"):
        widgets.text(f"clock{number}", "name", "h2")
        setting(view, view.key(f"clock{number}.bpm"))
        setting(view, view.key(f"virtual{number}.to"), "Goes to")
        if scene:
            own_value_note(view, f"clock{number}.bpm", "tempo")
        else:
            table_fields(view, f"clock{number}", without=("bpm",))
