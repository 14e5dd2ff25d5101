"""Offers recipes, dumps and other files to start from."""

from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.model import starts
from circuitklik.editor.page import widgets
from circuitklik.editor.page.dialog import dialog
from circuitklik.editor.page.view import View


def ask_to_open(view: View) -> None:
    recipes = starts.recipes()

    def start(name: str, data: bytes) -> None:
        notes = starts.start_from(view.draft, name, data)
        widgets.tell(" ".join([f"Opened {name}.", *notes]))
        made.close()
        view.go("Routing", scene=0)

    def start_recipe(index: str) -> None:
        path = recipes[int(index)].path
        start(path.name, path.read_bytes())

    with dialog("Start from a recipe or a file") as made:
        widgets.text(
            "It takes the place of all your settings. Undo brings them back, and nothing is saved yet.",
            "hint",
        )
        rows = [
            tag("button", tag("b", recipe.title), tag("span", recipe.description), data_recipe=index)
            for index, recipe in enumerate(recipes)
        ]
        listing = widgets.markup(view, lambda: html(*rows)).classes("listing")
        listing.on("click", lambda event: start_recipe(event.args), js_handler=widgets.clicked("recipe"))
        widgets.file_button("A dump or a settings file…", start, "upload_file")
