"""A Pico 2 loads the code for a change one module at a step, so that no stop is long."""

import ast

import pytest

from circuitklik.board.shipped import root
from klik.memory import ahead


def imports_of(module):
    path = root() / "lib" / (module.replace(".", "/") + ".py")
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("klik."):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


@pytest.mark.parametrize("group", ["FOR_SYSEX", "FOR_CHANGES", "FOR_MENU"])
def test_no_module_comes_before_one_that_it_imports(group):
    modules = getattr(ahead, group)
    assert [name for at, name in enumerate(modules) if set(imports_of(name)) & set(modules[at:])] == []
