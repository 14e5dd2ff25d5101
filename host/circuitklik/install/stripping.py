"""Takes out of the firmware what only readers and type checkers need, and puts constants in place.

CircuitPython's compiler does the latter only within one module, and keeps a global for each public constant.
"""

import ast
from collections.abc import Iterable, Mapping

from circuitklik.install.interface import PUBLIC_MODULE

_NOT_ON_A_BOARD = ("typing", "typing_extensions", "collections.abc", "circuitpython_typing")

Constants = Mapping[str, Mapping[str, int]]
"""The values of `const()` integers, by module and name."""


def strip(firmware: Mapping[str, ast.Module], others: Iterable[ast.Module]) -> None:
    """Change the firmware's modules, given by dotted name. What `others` or a pipe may import stays."""
    constants = _constants(firmware)
    strippers = {module: _Stripper(module, tree, constants) for module, tree in firmware.items()}
    read_before = {module: _names_read(tree) for module, tree in firmware.items()}
    for module, tree in firmware.items():
        strippers[module].visit(tree)
    asked_for = set()
    for node in (node for tree in (*firmware.values(), *others) for node in ast.walk(tree)):
        match node:
            case ast.Attribute(_, name) | ast.Constant(str(name)):
                asked_for.add(name)
            case ast.ImportFrom(source, aliases):
                asked_for |= {f"{source}.{alias.name}" for alias in aliases}
    for module, tree in firmware.items():
        wanted = {
            name
            for name in (*constants[module], *read_before[module])
            if {name, f"{module}.{name}"} & asked_for or (module == PUBLIC_MODULE and name[0] != "_")
        }
        _drop_imports(tree, read_before[module] - _names_read(tree) - wanted)
        tree.body += [
            ast.Assign([ast.Name(name, ast.Store())], ast.Constant(value), lineno=0)
            for name, value in constants[module].items()
            if name in wanted
        ]
        _fill_empty_blocks(tree)


def _names_read(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _constants(firmware: Mapping[str, ast.Module]) -> Constants:
    """Those that a module imports count as its own, so that they can be followed through a package."""
    found: dict[str, dict[str, int]] = {}

    def of(module: str) -> dict[str, int]:
        if module in found or module not in firmware:
            return found.get(module, {})
        own = found[module] = {}
        for statement in firmware[module].body:
            match statement:
                case ast.ImportFrom(str(source), aliases):
                    theirs = of(source)
                    own |= {a.asname or a.name: theirs[a.name] for a in aliases if a.name in theirs}
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])) | ast.AnnAssign(
                    ast.Name(name), _, ast.Call(ast.Name("const"), [value])
                ) if _names_read(value) <= own.keys():
                    if isinstance(number := eval(ast.unparse(value), {}, own), int):
                        own[name] = number
        return own

    return {module: of(module) for module in firmware}


class _Stripper(ast.NodeTransformer):
    def __init__(self, module: str, tree: ast.Module, constants: Constants) -> None:
        self._constants = constants
        self._values = {**constants[module], "TYPE_CHECKING": False}
        self._modules: dict[str, str] = {}  # by the name under which each is imported
        self._variables = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
        self._variables |= {
            node.id
            for node in ast.walk(tree)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        theirs = self._constants.get(node.module or "", {})
        for alias in node.names:
            if alias.name in theirs:
                self._values[alias.asname or alias.name] = theirs[alias.name]
            else:
                self._modules[alias.asname or alias.name] = f"{node.module}.{alias.name}"
        node.names = [alias for alias in node.names if alias.name not in theirs]
        return node if node.names and node.module != "__future__" else None

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return _literal(self._values[node.id]) if node.id in self._values else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id not in self._variables:
            theirs = self._constants.get(self._modules.get(node.value.id, ""), {})
            if node.attr in theirs:
                return _literal(theirs[node.attr])
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return node.args[0] if isinstance(node.func, ast.Name) and node.func.id == "const" else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        if isinstance(node.test, ast.Name) and node.test.id == "TYPE_CHECKING":
            node.body = []
            self.generic_visit(node)
            return node.orelse
        return self.generic_visit(node)

    def visit_Try(self, node: ast.Try) -> ast.AST | list[ast.stmt]:
        match node:
            case ast.Try(
                [ast.ImportFrom(module) | ast.Import([ast.alias(module)]), *_], [handler], finalbody=[]
            ) if module in _NOT_ON_A_BOARD:
                self.generic_visit(handler)
                return [each for each in handler.body if not isinstance(each, ast.Pass)]
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        match node.targets:
            case [ast.Name(name)] if name in self._values:
                return None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and self.visit_Assign(ast.Assign([node.target], node.value, lineno=node.lineno))

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)


def _literal(value: int) -> ast.expr:
    return ast.UnaryOp(ast.USub(), ast.Constant(-value)) if value < 0 else ast.Constant(value)


def _drop_imports(tree: ast.Module, unused: set[str]) -> None:
    for statement in list(tree.body):
        if isinstance(statement, ast.ImportFrom):
            statement.names = [each for each in statement.names if (each.asname or each.name) not in unused]
            if not statement.names:
                tree.body.remove(statement)


def _fill_empty_blocks(tree: ast.Module) -> None:
    for node in ast.walk(tree):
        block = getattr(node, "body", None)
        if node is not tree and isinstance(block, list) and not block:
            block.append(ast.Pass(lineno=0))
