"""Shortens the firmware's source for a board, where every name that is compiled stays in RAM for good.

Only what cannot change its meaning goes: docstrings, annotations, the imports that serve them, the
names of constants, spaces, and the names that only the firmware knows. Published minifiers keep the
names of arguments and do not know `const`, and those are most of the gain.
"""

import ast
import builtins
import io
import re
import string
import tokenize
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count

from circuitklik.install.renaming import rename, rename_in

_FIRMWARE = "lib/klik/"
# A pipe may name the arguments of these.
_PUBLIC = ("lib/klik/pipe.py", "lib/klik/slots/context.py")
_PRIVATE = re.compile(r"\b_[A-Za-z]\w*")
_NOTICE = "# Shortened by `klik install`. `klik install --as-written` copies the source that people read.\n"


def compacted(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """A drive's files, by name, with those of the firmware shortened."""
    trees = {name: ast.parse(data) for name, data in files.items() if name.endswith(".py")}
    ours = {name: tree for name, tree in trees.items() if name.startswith(_FIRMWARE)}
    keywords = {
        node.arg for tree in ours.values() for node in ast.walk(tree) if isinstance(node, ast.keyword)
    }
    result = dict(files)
    constants = {name: dict(filter(None, map(_constant, tree.body))) for name, tree in ours.items()}
    looked_up = {*_attributes(trees.values()), *_imports(trees[name] for name in trees.keys() - ours.keys())}
    for name, tree in ours.items():
        ast.fix_missing_locations(_Stripper(constants[name], constants, looked_up).visit(tree))
        reserved = {*keywords, *dir(builtins), *_globals(tree)}
        for function in _outermost_functions(tree):
            arguments = {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
            _shorten_locals(function, reserved | arguments if name in _PUBLIC else reserved)
    _shorten_private_names(ours, trees)
    rename(
        ours,
        [trees[name] for name in trees.keys() - ours.keys()],
        [ours[name] for name in _PUBLIC if name in ours],
    )
    for name, tree in ours.items():
        result[name] = (_NOTICE + _text_of(tree) + "\n").encode()
    return result


def _attributes(trees: Iterable[ast.Module]) -> Iterator[str]:
    return (node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute))


def _imports(trees: Iterable[ast.Module]) -> Iterator[str]:
    return (node.name for tree in trees for node in ast.walk(tree) if isinstance(node, ast.alias))


def _text_of(tree: ast.Module) -> str:
    """`ast.unparse` writes `a, b = (x, y)`, and with those brackets CircuitPython allocates a tuple."""
    for node in ast.walk(tree):
        match node:
            case ast.Assign([ast.Tuple([_, _])], ast.Tuple([first, second])):
                node.value = ast.Name(f"{ast.unparse(first)}, {ast.unparse(second)}")
    return "\n".join(_tight_lines(ast.unparse(tree)))


def _tight_lines(source: str) -> Iterator[str]:
    """With one space for each indent, and no other that is not needed."""
    line, depth = "", 0
    for token in tokenize.generate_tokens(io.StringIO(source + "\n").readline):
        depth += (token.type == tokenize.INDENT) - (token.type == tokenize.DEDENT)
        if token.type == tokenize.NEWLINE:
            yield " " * depth + line
            line = ""
        elif token.string.strip():
            line += " " * bool(line and re.match(r"\w[\w'\"]", line[-1:] + token.string)) + token.string


def _constant(statement: ast.stmt) -> tuple[str, int] | None:
    match statement:
        case ast.Assign(
            [ast.Name(name)], ast.Call(ast.Name("const"), [ast.Constant() | ast.UnaryOp() as value])
        ):
            return name, ast.literal_eval(value)
    return None


class _Stripper(ast.NodeTransformer):
    """Puts each constant's value in place of its name, so that no module has to import it."""

    def __init__(self, own: dict[str, int], by_file: dict[str, dict[str, int]], looked_up: set[str]) -> None:
        self._unwanted = own.keys() - looked_up
        self._constants = dict(own)
        self._by_file = by_file

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        path = "lib/" + (node.module or "").replace(".", "/")
        theirs = self._by_file.get(f"{path}.py") or self._by_file.get(f"{path}/__init__.py", {})
        self._constants |= {
            each.asname or each.name: theirs[each.name] for each in node.names if each.name in theirs
        }
        node.names = [each for each in node.names if each.name not in theirs]
        return node if node.names and node.module != "micropython" else None

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if ast.unparse(node.func) == "const" else node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.AST]:
        if ast.unparse(node.test) == "TYPE_CHECKING":
            return [self.visit(statement) for statement in node.orelse]
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        self.generic_visit(node)
        match node:
            case ast.Assign([ast.Name("TYPE_CHECKING")]):
                return None
            case ast.Assign([ast.Name("AS_WRITTEN")]):
                node.value = ast.Constant(False)
            case ast.Assign([ast.Name(name)]) if name in self._unwanted:
                return None
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return ast.Assign([self.visit(node.target)], self.visit(node.value)) if node.value else None

    def visit_Name(self, node: ast.Name) -> ast.AST:
        is_constant = isinstance(node.ctx, ast.Load) and node.id in self._constants
        return ast.parse(str(self._constants[node.id]), mode="eval").body if is_constant else node

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)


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
    reserved = reserved | {node.name for node in ast.walk(function) if isinstance(node, ast.FunctionDef)}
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


def _shorten_private_names(ours: dict[str, ast.Module], everyone: dict[str, ast.Module]) -> None:
    """Those that one module alone knows. All modules reuse the new names, but for those with a base class."""
    known = {name: sorted(set(_PRIVATE.findall(ast.unparse(tree)))) for name, tree in everyone.items()}
    users = Counter(word for words in known.values() for word in words)
    classes = {
        name: [each for each in tree.body if isinstance(each, ast.ClassDef)] for name, tree in ours.items()
    }
    bases = {(name, ast.unparse(base)) for name in ours for each in classes[name] for base in each.bases}
    unique = (f"_0{number}" for number in count())
    for name, tree in ours.items():
        is_base = any(user != name and base == each.name for each in classes[name] for user, base in bases)
        texts = " ".join(str(node.value) for node in ast.walk(tree) if isinstance(node, ast.Constant))
        old = (word for word in known[name] if users[word] == 1 and word not in texts)
        new = dict(zip(old, unique if is_base else (f"_{number}" for number in count(1)), strict=False))
        rename_in(tree, new)
