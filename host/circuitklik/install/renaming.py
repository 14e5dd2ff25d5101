"""Shortens names for a Pico, where each different name that has been loaded stays in RAM for good.

Modules and exceptions keep their names. Variables and attributes become letters while those last. The rest
become `_1`, `_2` and so on, and two that never meet share a short name. `klik traceback` reads them back.
"""

import array
import ast
import builtins
import io
import re
import string
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count, islice
from pathlib import Path
from types import GeneratorType

from circuitklik.board.shipped import IDLE_FUNCTION
from circuitklik.install.interface import PUBLIC_MODULE

CLASSES = "classes"
_NUMBERS_FOR_CLASSES = 40  # about as many as the globals need anyway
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


def shorten_locals(firmware: Mapping[str, ast.Module], public: set[str]) -> None:
    """Arguments stay if a call names them, or if a pipe could."""
    nodes = (node for tree in firmware.values() for node in ast.walk(tree))
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for tree in firmware.values():
        reserved = {*keywords, *public, *dir(builtins), *_globals(tree), "self"}
        for function in _outermost_functions(tree):
            _shorten_locals(function, reserved)


def families(firmware: Mapping[str, ast.Module]) -> list[set[str]]:
    """Groups of names that may meet in one object: the members of a module's classes and of their bases.

    It needs the annotations, since a class may declare an attribute that only others assign.
    """
    names = {module: set(_members(tree)) for module, tree in firmware.items()}
    homes: dict[str, set[str]] = defaultdict(set)
    bases: dict[str, set[str]] = defaultdict(set)
    for module, tree in firmware.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name].add(module)
                bases[module] |= {name for base in node.bases for name in _names(base)}
            elif isinstance(node, ast.alias) and node.asname:
                bases[module].add(node.name)

    def with_bases(module: str, seen: set[str]) -> set[str]:
        parents = {home for base in bases[module] for home in homes[base]} - seen
        return names[module].union(*(with_bases(parent, seen | parents) for parent in parents))

    return [with_bases(module, {module}) for module in firmware]


def shorten_globals_and_attributes(
    firmware: Mapping[str, ast.Module], others: Iterable[ast.Module], public: set[str], groups: list[set[str]]
) -> dict[str, dict[str, str]]:
    """Returns the real name behind each short one, for each module and for CLASSES.

    No two names of a module or of a group get the same. Classes share theirs with as few others as can be.
    """
    used = {module: Counter(_names(tree)) for module, tree in firmware.items()}
    kept = public | {name for tree in others for name in _looked_up(tree) if name[0] != "_"}
    kept |= {name for tree in firmware.values() for name in _needed_as_written(tree)}
    kept |= _imported_modules(firmware)
    kept |= {name for each in (builtins, *_TYPES) for name in dir(each)}
    kept |= circuitpython_names() | {"self", IDLE_FUNCTION}
    own = {name for tree in firmware.values() for name in _assigned(tree)} - kept
    uses = sum(used.values(), Counter())
    classes = {
        node.name for tree in firmware.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    }
    groups = [*groups, *map(set, used.values())]
    namesakes: dict[str, list[str]] = defaultdict(list)  # of classes
    no_letter = _unfit_for_letters(firmware)
    short: dict[str, str] = {}
    for name in sorted(own, key=lambda name: (-uses[name], name)):
        if len(name) > 2 and not name.startswith("__"):
            taken = {short.get(other, other) for group in groups if name in group for other in group}
            preferred: Iterable[str] = "" if name in no_letter else string.ascii_letters
            if name in classes:
                preferred = sorted(
                    islice(_numbers(), _NUMBERS_FOR_CLASSES), key=lambda new: len(namesakes[new])
                )
            short[name] = next(new for new in chain(preferred, _numbers()) if new not in taken)
            namesakes[short[name]] += [name] * (name in classes)
    for tree in firmware.values():
        _rename(tree, short)
    real = {module: {short[name]: name for name in names if name in short} for module, names in used.items()}
    return real | {CLASSES: {new: " or ".join(names) for new, names in namesakes.items() if names}}


def shorten_private_constants(pipes: Iterable[ast.Module], firmware: Iterable[ast.Module]) -> None:
    """Such as `_MODES`. A pipe's functions keep their names, so its tracebacks can be read as they are."""
    asked_for = {name for tree in firmware for name in _needed_as_written(tree)}
    for pipe in pipes:
        own = {name for name in _globals(pipe) if name[0] == "_" and name.isupper()} - asked_for
        _rename(pipe, dict(zip(sorted(own), _numbers(), strict=False)))


def _numbers() -> Iterator[str]:
    return (f"_{number}" for number in count(1))


def _unfit_for_letters(firmware: Mapping[str, ast.Module]) -> set[str]:
    """A local variable would hide a global, and a pipe's own class might override a member of ours."""
    names = set(_names(firmware.get(PUBLIC_MODULE, ast.Pass())))
    for node in (node for tree in firmware.values() for node in ast.walk(tree)):
        match node:
            case ast.Name(name) | ast.arg(name) | ast.ClassDef(name) | ast.alias(name):
                names.add(name)
    return names


def _imported_modules(firmware: Mapping[str, ast.Module]) -> set[str]:
    """Such as `pins` in `from klik.drivers import pins`."""
    nodes = (node for tree in firmware.values() for node in ast.walk(tree))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {each.name for node in imports for each in node.names if f"{node.module}.{each.name}" in firmware}


def _rename(tree: ast.AST, new: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        for field in _FIELDS:
            if getattr(node, field, None) in new:
                setattr(node, field, new[getattr(node, field)])
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [new.get(name, name) for name in node.names]


def _names(tree: ast.AST) -> Iterator[str]:
    return (name for node in ast.walk(tree) for field in _FIELDS if (name := getattr(node, field, None)))


def _members(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(ast.Name("self"), name) | ast.Attribute(_, name, ast.Store()):
                yield name
            case ast.ClassDef(body=body):
                for each in body:
                    yield from [each.name] if isinstance(each, ast.FunctionDef) else _names(each)


def _looked_up(tree: ast.AST) -> Iterator[str]:
    """What a pipe, a script or a library asks of the firmware, and what the firmware may ask of it."""
    yield from _globals(tree)
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(_, name) | ast.alias(name) | ast.keyword(str(name)) | ast.FunctionDef(name):
                yield name
            case ast.ClassDef(body=body):
                yield from (
                    name for each in body if not isinstance(each, ast.FunctionDef) for name in _bound(each)
                )


def _assigned(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Name(name, ast.Store()) | ast.Attribute(_, name, ast.Store()):
                yield name
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.arg(name):
                yield name


def _needed_as_written(tree: ast.Module) -> Iterator[str]:
    """Exceptions, and what may be looked up by a string or be another's."""
    modules = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    for node in ast.walk(tree):
        match node:
            case ast.ClassDef(name, bases) if re.search(
                "Exception|Error|Mistake", ast.unparse(ast.List(bases))
            ):
                yield name
            case ast.keyword(str(name)):
                yield name
            case ast.Constant(str(text)) if "\n" in text.strip() or not re.search(r"[ /.%#]", text):
                yield from re.findall(r"\w+", text)
            case ast.Import(aliases):
                yield from (part for alias in aliases for part in alias.name.split("."))
            case ast.ImportFrom(str(module), aliases) if module.partition(".")[0] != "klik":
                yield from (alias.name for alias in aliases)
            case ast.Attribute(ast.Name(owner), name) if owner in modules:
                yield name


def _outermost_functions(scope: ast.AST) -> Iterator[ast.FunctionDef]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.FunctionDef):
            yield node
        else:
            yield from _outermost_functions(node)


def _globals(scope: ast.AST) -> Iterator[str]:
    """The names that a module binds outside its functions and classes, or by any import."""
    yield from (
        node.asname or node.name.split(".")[0] for node in ast.walk(scope) if isinstance(node, ast.alias)
    )
    for statement in ast.iter_child_nodes(scope):
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        else:
            yield from _bound(statement)


def _bound(scope: ast.AST) -> Iterator[str]:
    for node in ast.walk(scope):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name) | ast.ExceptHandler(_, str(name)):
                yield name


def _shorten_locals(function: ast.FunctionDef, reserved: set[str | None]) -> None:
    """A name gets the same new name in all nested scopes, so what hid or shared it still does."""
    for node in ast.walk(function):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            reserved = reserved | {node.name}
        if isinstance(node, ast.ClassDef):
            reserved = reserved | set(_bound(node))
        elif isinstance(node, ast.Global):
            reserved = reserved | set(node.names)
    letters = chain(string.ascii_lowercase, (letter + "_" for letter in string.ascii_lowercase))
    old = (name for name in dict.fromkeys(_bound(function)) if name not in reserved)
    new = dict(zip(old, (letter for letter in letters if letter not in reserved), strict=False))
    for node in ast.walk(function):
        match node:
            case ast.Name():
                node.id = new.get(node.id, node.id)
            case ast.arg():
                node.arg = new.get(node.arg, node.arg)
            case ast.ExceptHandler(name=str(name)):
                node.name = new.get(name, name)
            case ast.Nonlocal():
                node.names = [new.get(name, name) for name in node.names]
