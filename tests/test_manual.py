"""The manual's links lead somewhere, and its examples do what it says."""

import io
import json
import re

import pytest

from circuitklik.board.shipped import root
from helpers.command_line import klik
from helpers.manual import FENCED, PAGES, blocks, example_pipes, examples, read
from klik.settings.schema import SETTINGS

FIRST_WORDS = "CircuitKlik is starting: settings.toml alone applies.\r\n"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the project, as a path and an anchor."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in targets]


def transcripts():
    """Each run of `klik sim --stdio` that is shown, with the settings that stand before it."""
    for page in PAGES:
        settings = ""
        for language, body in blocks(page.read_text("utf-8")):
            command, *lines = body.splitlines()
            if language == "toml":
                settings = body
            elif command.startswith("$ klik sim --stdio"):
                yield pytest.param(command.split()[2:], settings, lines, id=page.name)


@pytest.fixture
def my_gig(tmp_path):
    folder = tmp_path / "my-gig"
    (folder / "pipes").mkdir(parents=True)
    for path, source in example_pipes().items():
        (folder / path).write_text(source, "utf-8")
    return folder


@each_page
def test_links_lead_somewhere(page):
    assert [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ] == []


def test_the_readme_lists_every_page():
    readme = root() / "README.md"
    assert set(PAGES) - {path for path, _ in links(readme)} == {readme}


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param(settings, id=page.name)
        for page in PAGES
        for settings in examples(page.read_text("utf-8"), "toml")
        if "cabel2" not in settings  # the example of mistakes, which test_check.py runs
    ],
)
def test_settings_have_no_mistakes(settings, my_gig):
    (my_gig / "settings.toml").write_text(settings, "utf-8")
    result = klik("check", my_gig)
    assert (result.code, result.err) == (0, "")


@pytest.mark.parametrize(("arguments", "settings", "lines"), list(transcripts()))
def test_the_simulator_answers_as_shown(arguments, settings, lines, my_gig, monkeypatch):
    (my_gig / "settings.toml").write_text(settings, "utf-8")
    monkeypatch.chdir(my_gig.parent)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("\n".join(lines[::2]).encode())))
    answers = klik(*arguments).out.splitlines()
    shown = [line.replace('"..."', json.dumps(FIRST_WORDS)) for line in lines[1::2]]
    assert answers == shown != []


def test_the_reference_has_every_key_beside_its_table():
    sections = read("settings.md").split("\n## ")
    keys = [pattern.replace("#", "1").split(".") for pattern in SETTINGS]
    assert [
        (table, key)
        for table, key in keys
        if not any(f"`[{table}]`" in section and f"`{key}`" in section for section in sections)
    ] == []
