"""The firmware's names that a user's pipe may use, and that are therefore never shortened or dropped."""

import ast
import re
from collections.abc import Iterator, Mapping

PUBLIC_MODULE = "klik.pipe"
_ALSO_PUBLIC = {"KIND", "transform"}  # a table of klik.midi, and a function that no shipped pipe defines


def public_names(firmware: Mapping[str, ast.Module]) -> set[str]:
    """What `klik.pipe` offers, with the arguments and members of all that its annotations lead to."""
    if PUBLIC_MODULE not in firmware:
        return set()
    offered = {name for name, _ in _bindings(firmware[PUBLIC_MODULE]) if not name.startswith("_")}
    names = offered | _ALSO_PUBLIC
    seen: set[tuple[str, str]] = set()

    def follow(module: str, wanted: set[str]) -> None:
        for name, node in _bindings(firmware[module]):
            if name in wanted and (module, name) not in seen:
                seen.add((module, name))
                if not isinstance(node, ast.ImportFrom):
                    follow(module, _note_members(node, names))
                elif node.module and node.module in firmware:
                    follow(node.module, {a.name for a in node.names if name in (a.name, a.asname)})

    follow(PUBLIC_MODULE, offered)
    return names


def _bindings(scope: ast.AST) -> Iterator[tuple[str, ast.stmt]]:
    """The names that a module or class binds, also under `if` and `try`, each with its statement."""
    for node in ast.iter_child_nodes(scope):
        match node:
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.AnnAssign(ast.Name(name)):
                yield name, node
            case ast.Assign(targets):
                parts = (part for target in targets for part in ast.walk(target))
                yield from ((part.id, node) for part in parts if isinstance(part, ast.Name))
            case ast.ImportFrom(_, aliases):
                yield from ((alias.asname or alias.name, node) for alias in aliases)
            case _:
                yield from _bindings(node)


def _note_members(node: ast.stmt, names: set[str]) -> set[str]:
    """Add a definition's arguments and public members to `names`. Returns the types that it names."""
    match node:
        case ast.FunctionDef(name, arguments):
            each = [part for part in ast.walk(arguments) if isinstance(part, ast.arg)]
            names |= {argument.arg for argument in each}
            return set() if name == "__init__" else _words(node.returns, *(a.annotation for a in each))
        case ast.ClassDef(_, bases):
            types = _words(*bases)
            for name, member in _bindings(node):
                if name == "__init__" or not name.startswith("_"):
                    names.add(name)
                    types |= _note_members(member, names)
            for part in ast.walk(node):
                match part:
                    case ast.Attribute(ast.Name("self"), name, ast.Store()) if not name.startswith("_"):
                        names.add(name)
                    case ast.AnnAssign(ast.Attribute(_, name), annotation) if not name.startswith("_"):
                        types |= _words(annotation)
            return types
        case ast.AnnAssign(_, expression) | ast.Assign(_, expression):
            return _words(expression)
    return set()


def _words(*expressions: ast.expr | None) -> set[str]:
    return {word for each in expressions if each for word in re.findall(r"\w+", ast.unparse(each))}
