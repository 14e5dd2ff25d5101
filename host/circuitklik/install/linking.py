"""Has compiled firmware import its modules by their paths, as `klik/engine/router`.

The files stay where they are, so tracebacks name them as before. But the board loads no package for each
folder, which would cost it RAM for good and a garbage collection at the start.

No source can spell such an import. So the source gets a stand-in, which is replaced in the compiled file.
"""

import ast
import re
from collections.abc import Iterable, Mapping

from circuitklik.board.shipped import CHANGE_FUNCTION, IDLE_FUNCTION

_SLASH = "__SLASH__"
_MODULE_OR_PREFIX = re.compile(r"klik\.\w+\.\S*")
# Else each import would first look in three other places.
_LOOK_IN_LIB_FIRST = "import sys; sys.path.insert(0, '/lib'); del sys"
_HEADER_BYTES = 4


def link(firmware: Mapping[str, ast.Module], others: Iterable[ast.Module], bundles: set[str]) -> set[str]:
    """Change the firmware's modules. Returns the packages that are no longer needed.

    Modules at the top of `klik` keep their dotted names, as do those that `others` import.
    """
    nodes = (node for tree in others for node in ast.walk(tree))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    dotted = {module for module in firmware if module.count(".") < 2 or module in imported}
    for tree in firmware.values():
        _Linker(set(firmware) | bundles, dotted).visit(tree)
    if "klik" in firmware:
        firmware["klik"].body += ast.parse(_LOOK_IN_LIB_FIRST).body
    packages = {module.rpartition(".")[0] for module in firmware}
    return {module for module, tree in firmware.items() if module in packages and not tree.body}


def with_paths(code: bytes) -> bytes:
    """An .mpy file, with the stand-ins replaced in the table of names that follows its header."""
    if _SLASH.encode() not in code:
        return code
    names, at = _read_number(code, _HEADER_BYTES)
    _, at = _read_number(code, at)
    result = code[:at]
    for _ in range(names):
        number, at = _read_number(code, at)
        if number & 1:  # one of the interpreter's own names
            result += _number(number)
        else:
            end = at + number // 2
            name, at = code[at:end].replace(_SLASH.encode(), b"/"), end + 1
            result += _number(2 * len(name)) + name + b"\0"
    return result + code[at:]


class _Linker(ast.NodeTransformer):
    def __init__(self, modules: set[str], dotted: set[str]) -> None:
        self._by_path = modules - dotted
        self._dotted = dotted

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        statements: list[ast.stmt] = []
        for alias in list(node.names):
            if (module := f"{node.module}.{alias.name}") in self._by_path:
                node.names.remove(alias)
                whole = ast.alias(module.replace(".", _SLASH), alias.asname or alias.name)
                statements.append(ast.Import([whole], lineno=node.lineno))
        if node.module and node.module in self._by_path:
            node.module = node.module.replace(".", _SLASH)
        return statements + [node] * bool(node.names)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        """Only the simulator calls these two, and it cannot run compiled files."""
        return None if node.name in (IDLE_FUNCTION, CHANGE_FUNCTION) else self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        text = node.value
        if isinstance(text, str) and _MODULE_OR_PREFIX.fullmatch(text) and text not in self._dotted:
            node.value = text.replace(".", "/")
        return node


def _read_number(code: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the highest first. Also returns where the next thing starts."""
    number = 0
    while code[at] & 0x80:
        number, at = number << 7 | code[at] & 0x7F, at + 1
    return number << 7 | code[at], at + 1


def _number(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.insert(0, 0x80 | number & 0x7F)
    return bytes(groups)
