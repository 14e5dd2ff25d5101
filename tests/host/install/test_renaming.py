import ast
import re
import sysconfig
from pathlib import Path

import pytest

from circuitklik.board.shipped import shipped_files
from circuitklik.install import renaming
from circuitklik.install.compaction import compacted
from circuitklik.install.firmware import drive_files

PACKAGES = Path(sysconfig.get_path("purelib"))


def renamed(source, other="", public=""):
    files = {"lib/klik/one.py": source, "lib/klik/pipe.py": public, "pipes/other.py": other}
    tree = ast.parse(compacted({name: text.encode() for name, text in files.items()})["lib/klik/one.py"])
    return ast.unparse(tree)


def test_members_become_letters_and_globals_become_numbers():
    source = "class Thing:\n def grow(self):\n  self.girth = 7\n  return self\nprint(Thing().grow().girth)"
    text, printed = renamed(source), []
    exec(text, {"print": printed.append})
    assert printed == [7]
    assert text.endswith("print(_1().b().a)")


def test_a_class_and_its_bases_in_other_files_share_no_short_name():
    sources = {
        "top": "class Top:\n girth = 1",
        "middle": "class Middle(Top):\n breadth = 2",
        "bottom": "class Bottom(Middle):\n deepness = 3\nB = Bottom",
    }
    scope = {}
    for source in compacted(
        {f"lib/klik/{name}.py": text.encode() for name, text in sources.items()}
    ).values():
        exec(source, scope)
    assert sorted(getattr(scope["B"], name) for name in dir(scope["B"]) if not name.startswith("__")) == [
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("girth = 1", {"other": "from klik.one import girth"}),
        ("girth = 1", {"public": "def girth(): pass"}),
        ("a.girth = getattr(a, 'girth')", {}),
        ("def girth(): pass\nT = 'a girth\\nb c'", {}),
        ("import board\na.girth = board.girth", {}),
        ("from os import girth\na.girth = 1", {}),
        ("a.girth = f(girth=1)", {}),
        ("class girth(Exception): pass", {}),
        ("from klik import one\na.in_waiting = a.pop = a.one = one", {}),
    ],
)
def test_names_that_others_know_stay(source, options):
    assert renamed(source, **options) == ast.unparse(ast.parse(source))


def test_all_that_a_pipe_is_handed_keeps_its_names_wherever_it_is_defined():
    sources = {
        "pipe": "if TYPE_CHECKING:\n from klik.deep.given import Given as Context",
        "deep/given": "from klik.deep.beat import Beat, Base\nclass Given(Base):\n"
        " def pulse(self, quaver) -> 'Beat': self._hidden = self.shown = quaver",
        "deep/beat": "class Base:\n def inherited(self): pass\nclass Beat:\n tempo = 1\n"
        "class Other:\n unreached = 1\nKIND = b''",
    }
    files = compacted({f"lib/klik/{name}.py": text.encode() for name, text in sources.items()})
    words = set(re.findall(r"\w+", b" ".join(files.values()).decode()))
    assert {"pulse", "quaver", "shown", "inherited", "tempo", "KIND"} <= words
    assert not {"_hidden", "unreached"} & words


def test_the_built_in_names_are_all_in_circuitpythons_stubs():
    stubs = [*PACKAGES.glob("*-stubs/**/*.pyi"), *PACKAGES.glob("board_definitions/raspberry_pi_pico/*.pyi")]
    words = {word for stub in stubs for word in re.findall(r"\w+", stub.read_text("utf-8"))}
    assert renaming.circuitpython_names() - words == set()


def test_no_name_of_a_hardware_module_that_the_firmware_uses_is_lost():
    files = {name: path.read_bytes() for name, path in shipped_files().items()}
    firmware = [name for name in files if name.startswith("lib/klik/")]
    shortened = drive_files(None, None)

    def attributes(sources):
        trees = [ast.parse(sources[name]) for name in firmware]
        return {node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute)}

    nodes = [node for name in firmware for node in ast.walk(ast.parse(files[name]))]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    # The stub of `micropython` has no classes, and needs Python 3.12 to parse.
    imported = {module.partition(".")[0] for module in modules} - {"micropython"} | {"nvm"}
    stubs = [stub for module in imported for stub in (PACKAGES / f"{module}-stubs").rglob("*.pyi")]
    members = {
        member.name if isinstance(member, ast.FunctionDef) else member.target.id
        for stub in stubs
        for owner in ast.walk(ast.parse(stub.read_text("utf-8")))
        if isinstance(owner, ast.ClassDef)
        for member in owner.body
        if isinstance(member, ast.FunctionDef | ast.AnnAssign)
    }
    assert {"in_waiting", "background_read", "ctrl_transfer"} <= members
    assert {name for name in members & attributes(files) if name[0] != "_"} <= attributes(shortened)
