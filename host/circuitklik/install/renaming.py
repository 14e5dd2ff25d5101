"""Gives the firmware's own names those of CircuitPython's API that it has no other use for.

Each new name that CircuitPython compiles stays in RAM for good, but those that are built in lie in flash
and cost nothing. On a board that lacks one of them, it costs what any other name would.
"""

import array
import ast
import builtins
import io
import keyword
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import GeneratorType

from circuitklik.board.shipped import IDLE_FUNCTION

_FIELDS = ("id", "attr", "name", "asname", "arg")
_TYPES = (
    str,
    bytearray,
    list,
    dict,
    set,
    int,
    range,
    memoryview,
    OSError,
    array.array,
    io.BytesIO,
    GeneratorType,
)


def circuitpython_names() -> set[str]:
    lines = Path(__file__).with_name("circuitpython_names.txt").read_text("ascii").splitlines()
    return {name for line in lines if not line.startswith("#") for name in line.split()}


def rename(
    ours: Mapping[str, ast.Module], others: Iterable[ast.Module], public: Iterable[ast.Module]
) -> None:
    """A name changes everywhere in `ours` or nowhere. Those in `others` and in `public` stay."""
    uses = Counter(name for tree in ours.values() for name in _names(tree))
    kept = {name for tree in others for name in _names(tree)}
    kept |= {name for tree in public for name in _defined(tree) if not name.startswith("_")}
    kept |= {name for tree in ours.values() for name in _needed_as_written(tree)}
    kept |= {part for path in ours for part in re.split(r"[/.]", path)}
    kept |= {name for each in (builtins, *_TYPES) for name in dir(each)} | {IDLE_FUNCTION}
    built_in = circuitpython_names()
    own = {name for tree in ours.values() for name in _defined(tree)} - kept - built_in
    # The few shortest are used over and over, and are quicker to read as they are.
    old = sorted((name for name in own if len(name) > 2 and name[:2] != "__"), key=lambda n: (-uses[n], n))
    free = sorted(built_in - kept - uses.keys() - set(keyword.kwlist), key=lambda name: (len(name), name))
    new = dict(zip(old, free, strict=False))
    for tree in ours.values():
        rename_in(tree, new)


def rename_in(tree: ast.AST, new: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        for field in _FIELDS:
            if getattr(node, field, None) in new:
                setattr(node, field, new[getattr(node, field)])
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [new.get(name, name) for name in node.names]


def _names(tree: ast.AST) -> Iterator[str]:
    return (name for node in ast.walk(tree) for field in _FIELDS if (name := getattr(node, field, None)))


def _defined(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.arg(name):
                yield name
            case ast.Name(name, ast.Store()) | ast.Attribute(_, name, ast.Store()):
                yield name


def _needed_as_written(tree: ast.Module) -> Iterator[str]:
    """Those that may be looked up by a string, be another's, or be shown as the name of an error."""
    modules = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    for node in ast.walk(tree):
        match node:
            case ast.Constant(str(text)):
                yield from text.split() if "\n" in text.strip() else [text]
            case ast.keyword(str(name)):
                yield name
            case ast.ClassDef(name, [ast.Name(base)]) if base.endswith(("Exception", "Error")):
                yield name
            case ast.Import(aliases):
                yield from (part for alias in aliases for part in alias.name.split("."))
            case ast.ImportFrom(str(module), aliases) if module.partition(".")[0] != "klik":
                yield from (alias.name for alias in aliases)
            case ast.Attribute(ast.Name(owner), name) if owner in modules:
                yield name
