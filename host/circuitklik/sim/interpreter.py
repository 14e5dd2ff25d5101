"""One run of a script: its own module table and builtins, limited to what CircuitPython has."""

import __future__

import builtins
import errno
import io
from collections.abc import Callable, Mapping
from functools import lru_cache
from types import CodeType, ModuleType
from typing import IO, Any

from circuitklik.sim.hardware.chip import Chip

# A model gives the attributes of one built-in module. It is called when a script first imports that module.
Model = Callable[[Chip], Mapping[str, object]]

_FIND_US, _LOAD_US_PER_BYTE = 4000, 1
_COMPILE_US_PER_BYTE = 17
_BUILTINS = """
    ArithmeticError AssertionError AttributeError BaseException BrokenPipeError ConnectionError EOFError
    Ellipsis Exception FutureWarning GeneratorExit ImportError IndentationError IndexError KeyError
    KeyboardInterrupt LookupError MemoryError NameError NotImplemented NotImplementedError OSError
    OverflowError RuntimeError StopAsyncIteration StopIteration SyntaxError SystemExit TimeoutError TypeError
    UnicodeError ValueError Warning ZeroDivisionError __build_class__ abs all any bin bool bytearray bytes
    callable chr classmethod complex delattr dict dir divmod enumerate eval exec filter float frozenset
    getattr globals hasattr hash hex id int isinstance issubclass iter len list locals map max memoryview min
    next object oct ord pow property range repr reversed round set setattr slice sorted staticmethod str sum
    super tuple type zip
"""


class ReloadException(BaseException):
    """What a save to the drive raises in code.py."""


@lru_cache(maxsize=1024)
def _compile(source: str | bytes, path: str, mode: str) -> CodeType:
    # CircuitPython does not evaluate annotations.
    code: CodeType = compile(
        source, path, mode, flags=__future__.annotations.compiler_flag, dont_inherit=True
    )
    return code


class Interpreter:
    def __init__(self, chip: Chip, models: Mapping[str, Model]) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.path = ["", "/", "/lib"]
        self.builtins: dict[str, object] = {name: getattr(builtins, name) for name in _BUILTINS.split()}
        self.builtins.update(
            __import__=self._import_statement,
            compile=self._compile,
            open=self._open,
            print=self._print,
            ReloadException=ReloadException,
        )
        self.chip = chip
        self._files = chip.board.files
        self._models = models
        self._built_in = {*models, *(name.rpartition(".")[0] for name in models if name.count(".") == 1)}

    def run(self, script: str) -> None:
        self._execute(script, ModuleType("__main__"))

    def _execute(self, path: str, module: ModuleType) -> None:
        vars(module).update(__file__=path, __builtins__=self.builtins)
        exec(self._compile(self._files.read(path), path, "exec"), vars(module))

    def _compile(self, source: str | bytes, path: str, mode: str) -> CodeType:
        if path.lstrip("/").startswith("lib/"):  # `klik install` has compiled it
            self.chip.processor.stall(_FIND_US + len(source) * _LOAD_US_PER_BYTE)
        else:
            self.chip.processor.stall(len(source) * _COMPILE_US_PER_BYTE)
        return _compile(source, path, mode)

    def _print(self, *values: object, sep: str = " ", end: str = "\n", file: IO[str] | None = None) -> None:
        text = sep.join(map(str, values)) + end
        if file is None:
            self.chip.board.print(text)
        else:
            file.write(text)

    def _open(self, path: str, mode: str = "r", encoding: str | None = None) -> IO[Any]:
        self.chip.poll()
        if not set(mode) & set("wax+"):
            data = io.BytesIO(self._files.read(path))
        elif self.chip.board.usb.drive_writable:
            raise OSError(errno.EROFS, "Read-only filesystem")
        else:
            data = self._files.open_for_writing(path, mode)
        return data if "b" in mode else io.TextIOWrapper(data, "utf-8", newline="\n")

    def _import_statement(
        self, name: str, scope: Any = None, local_scope: Any = None, names: Any = None, level: int = 0
    ) -> ModuleType:
        if names == [] and scope is local_scope is not None:
            # This is how CPython's own C code imports, as NumPy does while the firmware calls it.
            return builtins.__import__(name)
        if level:
            package = scope["__name__"].rsplit(".", level - ("__path__" in scope))[0]
            name = f"{package}.{name}" if name else package
        module = self._import(name)
        if not names:
            return self._import(name.partition(".")[0])
        for member in names if isinstance(names, tuple | list) else ():
            if not hasattr(module, member) and self._exists(f"{name}.{member}"):
                self._import(f"{name}.{member}")
        return module

    def _import(self, name: str) -> ModuleType:
        if name in self.modules:
            return self.modules[name]
        parent_name, _, own_name = name.rpartition(".")
        parent = self._import(parent_name) if parent_name else None
        if name in self.modules:
            return self.modules[name]
        if not self._exists(name):
            raise ImportError(f"no module named '{name}'")
        module = self.modules[name] = ModuleType(name)
        try:
            self._load(module)
        except BaseException:
            self.modules.pop(name, None)
            raise
        if parent:
            setattr(parent, own_name, module)
        return module

    def _load(self, module: ModuleType) -> None:
        name = module.__name__
        if name in self._models:
            vars(module).update(self._models[name](self.chip))
        elif path := self._find(name):
            if self._files.is_folder(path):
                vars(module)["__path__"] = path
                path += "/__init__.py"
            if self._files.is_file(path):
                self._execute(path, module)

    def _exists(self, name: str) -> bool:
        return name in self._built_in or self._find(name) is not None

    def _find(self, name: str) -> str | None:
        parent, _, own_name = name.rpartition(".")
        if parent:
            package = getattr(self.modules.get(parent), "__path__", None)
            folders = [package] if package else []
        else:
            folders = self.path
        for folder in folders:
            path = f"{folder.rstrip('/')}/{own_name}"
            if self._files.is_folder(path):
                return path
            if self._files.is_file(path + ".py"):
                return path + ".py"
        return None
