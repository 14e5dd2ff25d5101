"""Rewrites the firmware's source to take less of a board's RAM. Every statement stays on its line.

python-minifier cannot do this: it sees one file at a time, so it keeps the names of attributes and arguments
and does not follow `const()` across modules, and it moves lines.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from importlib.util import resolve_name
from typing import NamedTuple

from circuitklik.board.shipped import FIRMWARE
from circuitklik.install import bundling, linking, renaming
from circuitklik.install.interface import public_names
from circuitklik.install.stripping import strip

_NOTICE = "# Shortened by `klik install`. `klik install --as-written` copies the source that people read."


class Compacted(NamedTuple):
    files: dict[str, bytes]
    real_names: dict[str, dict[str, str]]
    """By module, and then by short name."""
    pipes: dict[str, str]
    """The shipped pipes, rewritten for their compiled copies. `files` has them as they were."""


def compact(files: Mapping[str, bytes], shorten_names: bool = True, link: bool = False) -> Compacted:
    """A drive's files, by name, with those of the firmware rewritten. With `link` they must be compiled."""
    trees = {name: ast.parse(data) for name, data in files.items() if name.endswith(".py")}
    paths = {module_of(name): name for name in trees if name.startswith(FIRMWARE)}
    firmware = {module: trees.pop(name) for module, name in paths.items()}
    others = list(trees.values())
    for module, tree in firmware.items():
        _make_imports_absolute(tree, module_of(paths[module].rpartition("/")[0]))
    public = public_names(firmware)
    groups = renaming.families(firmware) if shorten_names else []
    pipes = {name: ast.parse(files[name]) for name in trees if name.startswith("pipes/")}
    strip(firmware | pipes, others)
    bundles = bundling.bundles_in(firmware) if shorten_names else {}
    groups += [
        {name for each in members for name in bundling.globals_of(firmware[each])}
        for members in bundles.values()
    ]
    real_names = {}
    if shorten_names:
        renaming.shorten_locals(firmware | pipes, public)
        renaming.shorten_private_constants(pipes.values(), firmware.values())
        real_names = renaming.shorten_globals_and_attributes(firmware, others, public, groups)
    bundles = bundles if link else {}  # a board could not compile one. Source gets the same short names
    bundling.redirect(firmware, bundles)
    needless = linking.link(firmware, others, set(bundles)) if link else set()
    sources = {paths[module]: _source(tree) for module, tree in firmware.items() if module not in needless}
    for bundle, members in bundles.items():
        path = f"lib/{bundle.replace('.', '/')}.py"
        sources[path], before = bundling.joined({paths[each]: sources.pop(paths[each]) for each in members})
        rows = (f"{path.removesuffix('py')}mpy {lines} {real}\n" for real, lines in before.items())
        sources[bundling.INDEX] = sources.get(bundling.INDEX, "") + "".join(rows)
    result = {name: data for name, data in files.items() if name not in paths.values()}
    result |= {name: text.encode() for name, text in sources.items()}
    return Compacted(result, real_names, {name: _source(tree) for name, tree in pipes.items()})


def compacted(files: Mapping[str, bytes]) -> dict[str, bytes]:
    return compact(files).files


def module_of(path: str) -> str:
    """`/lib/klik/menu/home.mpy` and `klik/menu/home.py` are both `klik.menu.home`."""
    return re.sub(r"^/?(lib/)?|(/__init__)?\.m?py$", "", path).replace("/", ".")


def _make_imports_absolute(tree: ast.Module, package: str) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            node.module, node.level = resolve_name("." * node.level + (node.module or ""), package), 0


def _source(tree: ast.Module) -> str:
    numbers = [statement.lineno for statement in _statements(tree)]
    for statement in _statements(tree):
        match statement:
            # `ast.unparse` writes `a, b = (x, y)`, and with those brackets CircuitPython allocates a tuple.
            case ast.Assign([ast.Tuple()], ast.Tuple([_, _, *_] as values)):
                statement.value = ast.Name(ast.unparse(ast.List(values))[1:-1])
    text = ast.unparse(tree)
    wanted = {each.lineno: number for each, number in zip(_statements(ast.parse(text)), numbers, strict=True)}
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if code := line.lstrip(" "):
            lines += [""] * (wanted.get(number, 0) - 1 - len(lines))
            lines.append(" " * ((len(line) - len(code)) // 4) + code)
    if lines and not lines[0]:
        lines[0] = _NOTICE
    return "".join(line + "\n" for line in lines)


def _statements(parent: ast.AST) -> Iterator[ast.stmt | ast.ExceptHandler]:
    for block in ("body", "handlers", "orelse", "finalbody"):
        for statement in getattr(parent, block, ()):
            yield statement
            yield from _statements(statement)
