"""Joins modules that a Pico always loads together into one file.

Each module costs a Pico about 300 bytes for its tables of names, and a garbage collection when it is loaded.
A bundle is named after the first module in its list, as `klik/app/loop_etc`. The file `INDEX` says at which
line each module starts, so the console and `klik traceback` can still name the real file and line.
"""

import ast
import builtins
import re
from collections import Counter
from collections.abc import Mapping
from graphlib import TopologicalSorter

from circuitklik.board.shipped import FIRMWARE

INDEX = FIRMWARE + "BUNDLES"
_SHORT_INDEXES = 120  # of a file's names, those that come first take one byte at each use, not two

# A bundle's modules are unloaded together or not at all. None may be imported by a pipe.
BUNDLES = (
    "app.loop app.board device.device device.terminal drivers.driver drivers.jacks drivers.jacks.pio "
    "drivers.jacks.uart drivers.pio drivers.pins engine.jobs engine.ports.backlog engine.ports.fast_path "
    "engine.ports.input engine.ports.output engine.ports.parameter_numbers engine.ports.port "
    "engine.ports.route engine.ports.sender engine.ports.source engine.router midi.parser sysex.reader",
    "app.start app.hardware",
    "drivers.bridge.cables drivers.link.answerer",
    "drivers.link.link drivers.link.frames drivers.link.stream",
    "drivers.usb.byte_stream drivers.bridge.listener",
    "drivers.usb.packet_ports drivers.usb.waiting",
    "engine.clocks.clocks engine.clocks.pulse",
    "engine.dispatch.dispatcher engine.dispatch.held_notes engine.dispatch.steps engine.slots.chain",
    "engine.live.scenes engine.live.sources",
    "engine.planning.chains engine.planning.slot engine.planning.slot_routes",
    "engine.planning.rebuild engine.planning.routes",
    "memory app.recovery",  # kept small, as it is loaded before `grow_heap` is called
    "menu.home menu.shell",
    "plugins.wording plugins.number_words",
    "settings.flash settings.log",
    "settings.model console midi.port_names plugins.catalog text.mistake",
    "settings.reader settings.tokens settings.toml",
    "sysex.session sysex.protocol",
)


def bundles_in(firmware: Mapping[str, ast.Module]) -> dict[str, list[str]]:
    """The modules of each bundle, in the order in which they must run. One whose names clash is left out."""
    found = {}
    for text in BUNDLES:
        members = ["klik." + name for name in text.split()]
        if set(members) <= firmware.keys() and not _clashes([firmware[name] for name in members], members):
            needs = {name: sorted(_imported_by(firmware[name]) & set(members)) for name in members}
            found[members[0] + "_etc"] = list(TopologicalSorter(needs).static_order())
    return found


def globals_of(tree: ast.Module) -> dict[str, str]:
    """The names that a module binds, each with where it is imported from, or its number, or nothing."""
    names: dict[str, str] = {}
    for statement in tree.body:
        match statement:
            case ast.ImportFrom(source, aliases):
                names |= {alias.asname or alias.name: f"{source}.{alias.name}" for alias in aliases}
            case ast.Import(aliases):
                names |= {alias.asname or alias.name: alias.name for alias in aliases}
            case ast.FunctionDef(name) | ast.ClassDef(name):
                names[name] = ""
            case ast.Assign([ast.Name(name)], ast.Constant(int(number))):
                names[name] = str(number)
            case _:
                nodes = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
                names |= {node.id: "" for node in nodes if isinstance(node.ctx, ast.Store)}
    return names


def redirect(firmware: Mapping[str, ast.Module], bundles: Mapping[str, list[str]]) -> None:
    """Have every import, and every module's name in a string, lead to the bundle."""
    home = {member: bundle for bundle, members in bundles.items() for member in members}
    for module, tree in firmware.items():
        inside = bundles.get(home.get(module, ""), [])
        tree.body = [
            each for each in tree.body if not (isinstance(each, ast.ImportFrom) and each.module in inside)
        ]
        _Redirector(home).visit(tree)


def joined(sources: Mapping[str, str]) -> tuple[str, dict[str, int]]:
    """One source, and for each module the number of lines that come before it there."""
    nodes = (node for source in sources.values() for node in ast.walk(ast.parse(source)))
    uses = Counter(name for node in nodes if (name := getattr(node, "attr", None)))
    text = "__name__ or __name__." + ".".join(name for name, _ in uses.most_common(_SHORT_INDEXES)) + "\n"
    before = {}
    for module, source in sources.items():
        before[module] = text.count("\n")
        text += source
    return text, before


def with_real_places(traceback: str, index: str) -> str:
    """Each bundle and line in a traceback, as the real file and line. `index` is the text of `INDEX`."""
    rows = [row.split() for row in index.splitlines()]

    def replace(found: re.Match[str]) -> str:
        line = int(found[2])
        places = [(real, int(before)) for bundle, before, real in rows if bundle == found[1]]
        earlier = [f'File "/{real}", line {line - before}' for real, before in places if before < line]
        return earlier[-1] if earlier else found[0]

    return re.sub(r'File "/([^"]+)", line (\d+)', replace, traceback)


class _Redirector(ast.NodeTransformer):
    def __init__(self, home: Mapping[str, str]) -> None:
        self._home = home

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        statements: list[ast.stmt] = []
        for alias in list(node.names):
            if bundle := self._home.get(f"{node.module}.{alias.name}"):  # a module as a whole
                node.names.remove(alias)
                package, _, name = bundle.rpartition(".")
                whole = ast.alias(name, alias.asname or alias.name)
                statements.append(ast.ImportFrom(package, [whole], 0, lineno=node.lineno))
        node.module = self._home.get(node.module or "", node.module)
        return statements + [node] * bool(node.names)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if isinstance(node.value, str):
            node.value = self._home.get(node.value, node.value)
        return node


def _imported_by(tree: ast.Module) -> set[str]:
    """Modules, among much else."""
    origins = set(globals_of(tree).values())
    return origins | {origin.rpartition(".")[0] for origin in origins}


def _clashes(trees: list[ast.Module], members: list[str]) -> bool:
    """Whether a name means two things, where the modules come to share their globals."""
    meanings: dict[str, str] = {}
    for member, tree in zip(members, trees, strict=True):
        own = {name: origin or f"{member}.{name}" for name, origin in globals_of(tree).items()}
        for name, origin in own.items():
            is_renamed = origin.rpartition(".")[0] in members and not origin.endswith("." + name)
            if is_renamed or meanings.setdefault(name, origin) != origin:
                return True
    return not meanings.keys().isdisjoint(vars(builtins))
