"""The pipes in the pipes folder. Each is loaded when it is first asked for."""

import os

from klik import console, memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.memory import Task
    from klik.plugins.declaration import Pipe


class Catalog:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._files: dict[str, str] = {}  # by pipe name, where it is not the name in lower case
        self._ids: dict[str, int] = {}  # -1 until a user's pipe has been read
        self._loaded: dict[str, Pipe] = {}
        self.kept: set[str] = set()  # those that are in use
        self.failures: dict[str, str] = {}  # why a pipe is bypassed
        self.own: list[str] = []  # the pipes that the user added
        try:
            files = sorted(os.listdir(folder))
        except OSError:
            files = []
        factory = self._read_index()
        for file in files:
            if file[0] not in "._" and file.lower().endswith(".py"):
                name = file[:-3].upper()
                self._ids[name] = factory.get(name, -1)
                if file != file.lower():
                    self._files[name] = file
                if name not in factory:
                    self.own.append(name)

    def read_own(self) -> "Task":
        """Learn the IDs of the user's pipes, and name those that cannot work."""
        for name in self.own:
            self.load(name)
            self.keep_only(self.kept)
            yield

    def has(self, name: str) -> bool:
        return name in self._ids

    def names(self) -> list[str]:
        """Those that work, by ID."""
        return sorted((name for name in self._ids if name not in self.failures), key=self.id_of)

    def id_of(self, name: str) -> int:
        return self._ids.get(name, -1)

    def name_of(self, number: int) -> str:
        for name, known in self._ids.items():
            if known == number:
                return name
        return ""

    def path_of(self, name: str) -> str:
        return self._folder + "/" + self._files.get(name, name.lower() + ".py")

    def load(self, name: str) -> "Pipe | None":
        """A pipe, unless it is missing or has failed."""
        if name in self.failures or name not in self._ids:
            return None
        if name not in self._loaded:
            if memory.is_short():
                self.keep_only(self.kept)
            try:
                pipe = memory.with_room(self._new_pipe, name)
            except (Exception, SystemExit) as error:
                if isinstance(error, MemoryError) and self._ids[name] >= 0:
                    raise  # it is the settings that ask too much
                self.fail(name, error)
                return None
            self._ids[name] = pipe.id
            self._loaded[name] = pipe
        return self._loaded[name]

    def fail(self, name: str, error: BaseException) -> None:
        """Bypass a pipe from now on, and say why, once."""
        if name not in self.failures:
            path = self.path_of(name)
            line = console.locate(error, path)[1] or getattr(error, "where", "")
            place = ("pipes/%s %s" % (path.rpartition("/")[2], line)).strip()
            self.failures[name] = "%s is bypassed: %s: %s" % (name, place, console.describe(error))
            if name in self.own and isinstance(error, (TypeError, ValueError, AttributeError)):
                from klik.plugins.cures import cure_for

                self.failures[name] += cure_for(error)
            console.say(self.failures[name])
        self._loaded.pop(name, None)

    def leave_all_out(self) -> None:
        self.failures.update(dict.fromkeys(self.names(), "not enough memory"))
        self.keep_only(set())

    def keep_only(self, names: set[str]) -> None:
        """Where RAM is scarce, unload the other pipes, and keep of these only what they play with."""
        self.kept = names
        if not memory.is_roomy:
            self._loaded = {name: pipe for name, pipe in self._loaded.items() if name in names}
        for pipe in self._loaded.values() if self._loaded and memory.is_short() else ():
            pipe.forget_parameters()

    def _new_pipe(self, name: str) -> "Pipe":
        from klik.plugins.declaration import Pipe

        pipe = Pipe(name, name in self.own, self._run, self.fail)
        if pipe.is_own or pipe.id != self._ids[name]:
            from klik.plugins.inspection import inspect

            inspect(pipe, self.path_of(name), self.name_of(pipe.id) if pipe.id != -1 else "")
        return pipe

    def _run(self, name: str) -> "dict[str, Any]":
        from klik.plugins.files import run

        return memory.with_room(run, self.path_of(name))

    def _read_index(self) -> dict[str, int]:
        """factory.txt spares us reading every pipe for its ID, and tells ours from the user's."""
        try:
            with open(self._folder + "/factory.txt") as file:
                rows = [line.split() for line in file if not line.startswith("#")]
            return {row[1]: int(row[0], 16) for row in rows if row}
        except (OSError, ValueError, IndexError):
            return {}
