import re
import tomllib
from xml.etree import ElementTree

import pytest

from circuitklik.board.shipped import root
from circuitklik.pipes import page
from circuitklik.pipes.catalog import DesktopCatalog
from helpers.command_line import klik

DOCS = root() / "docs"


@pytest.mark.parametrize("name", ["pipes.md", "sysex-pipes.md", "velocity-curves.svg"])
def test_the_page_is_up_to_date(name):
    assert (DOCS / name).read_text("utf-8") == page.files()[name], "run `make docs`"


def test_the_pages_example_is_right(tmp_path):
    example = re.search(r"```toml\n(.*?)```", (DOCS / "pipes.md").read_text("utf-8"), re.DOTALL)[1]
    (tmp_path / "settings.toml").write_text(example)
    assert tomllib.loads(example)
    assert klik("check", tmp_path).code == 0


def test_each_pipe_has_an_example_and_the_examples_are_right():
    catalog = DesktopCatalog()
    examples = re.findall(r"^Example: `(\w+) ?(.*?)`", (DOCS / "pipes.md").read_text("utf-8"), re.MULTILINE)
    assert [name for name, _ in examples] == catalog.names()
    midihub = (DOCS / "from-midihub.md").read_text("utf-8")
    assert midihub.count("\n| ") == 1 + 31
    for name, words in examples + re.findall(r"`([A-Z]\w+) (.*?)`", midihub):
        catalog.load(name).values_of(words)


def test_the_plot_shows_what_the_pipe_does():
    curves = ElementTree.parse(DOCS / "velocity-curves.svg").findall(".//{*}polyline")
    assert len(curves) == 6
    assert {"32,-16", "64,-32", "95,-64", "127,-127"} <= set(curves[0].get("points").split())


def test_klik_pipes_lists_every_pipe():
    listed = re.findall(r"^(\w+) .*\n(?: .*\n)*ID ", klik("pipes").out, re.MULTILINE)
    assert sorted(listed) == sorted(path.stem.upper() for path in (root() / "pipes").glob("*.py"))


def test_each_mode_has_its_line_and_defaults_are_optional():
    shown = klik("pipes", "kbsplit").out
    assert "KBSPLIT <split> <channel> [none]\n" in shown
    assert "KBSPLIT <split> <channel> down <semitones>\n" in shown
    assert "channel: 1 to 16\n" in shown


def test_a_wrong_name_or_folder(tmp_path):
    assert 'did you mean "ECHO"?' in klik("pipes", "eco").failure
    assert "has no pipes folder" in klik("pipes", "--drive", tmp_path).failure
