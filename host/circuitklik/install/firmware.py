"""The files that a given board gets: compiled where that is safe, and shortened where RAM is scarce."""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

from circuitklik.board.shipped import FIRMWARE, read_shipped
from circuitklik.errors import KlikError
from circuitklik.install.bundling import INDEX, with_real_places
from circuitklik.install.compaction import Compacted, compact, module_of
from circuitklik.install.compilation import CHECKED_VERSIONS, compiled, compiled_pipes, has_own_compiler
from circuitklik.install.renaming import CLASSES
from circuitklik.writing import write_whole

_HAS_RAM_TO_SPARE = re.compile(r"pico(_plus)?2|rp2350")
_FILE_OR_SHORT_NAME = re.compile(r'File "([^"]+)"|(?<![\w.])_\d+\b|(?:(?<=, in )|(?<=attribute \'))\w\b')


def can_compile_for(version: str | None) -> bool:
    return has_own_compiler() and bool(CHECKED_VERSIONS.fullmatch(version or ""))


def drive_files(
    board_id: str | None,
    version: str | None,
    compiler: Path | None = None,
    own_pipes: Mapping[str, bytes] | None = None,
) -> dict[str, bytes]:
    """What `klik install` writes, by name. A board that is not known to be larger is taken for a Pico."""
    save_ram = not _HAS_RAM_TO_SPARE.search(board_id or "")
    compiles = compiler is not None or can_compile_for(version)
    files, _, pipes = _compact(read_shipped(), save_ram, compiles)
    if not compiles:
        return files
    return compiled(files, compiler, save_ram) | compiled_pipes(
        {**(own_pipes or {}), **files}, compiler, pipes
    )


def with_real_names(console: str) -> str:
    """A Pico's tracebacks, with each short name read as in the file that was last named before it."""
    files, real_names, _ = _compact(read_shipped(), True, True)
    console = with_real_places(console, files.get(INDEX, b"").decode())
    in_file: dict[str, str] = {}

    def replace(found: re.Match[str]) -> str:
        nonlocal in_file
        if found[1]:
            in_file = real_names.get(module_of(found[1]), {})
        is_class = console.startswith(("' object", "' has", " object"), found.end())
        return (real_names[CLASSES] if is_class else in_file).get(found[0], found[0])

    return _FILE_OR_SHORT_NAME.sub(replace, console)


def _compact(files: dict[str, bytes], shorten_names: bool, link: bool) -> Compacted:
    """Rewriting takes seconds, so the last result is cached, with a digest of its inputs."""
    tools = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.*"))]
    digest = hashlib.sha256(repr((files, tools)).encode()).hexdigest()
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "circuitklik")
    cache = folder / f"{'shortened' if shorten_names else 'stripped'}{'-linked' * link}.json"
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        sources, real_names, pipes = json.loads(cache.read_bytes())[digest]
        rest = {name: data for name, data in files.items() if not name.startswith(FIRMWARE)}
        return Compacted(rest | {name: text.encode() for name, text in sources.items()}, real_names, pipes)
    result = compact(files, shorten_names, link)
    sources = {name: data.decode() for name, data in result.files.items() if name.startswith(FIRMWARE)}
    with contextlib.suppress(OSError, KlikError):
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(cache, json.dumps({digest: [sources, result.real_names, result.pipes]}).encode())
    return result
