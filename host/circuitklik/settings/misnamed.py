"""Finds a settings file that an editor or a browser has given another name, which a board does not read."""

import os
import re
from pathlib import Path

_FILE = "settings.toml"
_ADDED = r"\.(txt|text|rtfd?|docx?|odt|pages|html?|toml)"
# Seen even beside the real file: an editor's "Save as" leaves these, and the user's changes are in them.
_SAVED_AS = re.compile(rf"settings(\.toml({_ADDED})+|\.(txt|text|rtfd?))", re.IGNORECASE)
_ALIKE = re.compile(
    rf" ?sett?ings?( ?\(\d+\)| \d+|( -)? copy)?(\.(toml|tom|tml|tmol|ini|cfg))?({_ADDED})* ?", re.IGNORECASE
)


def advice(folder: Path, wanted: str = _FILE) -> str:
    """What to do about a file in `folder` that was probably meant to be `wanted`, or nothing."""
    try:
        names = sorted(name for name in os.listdir(folder) if not os.path.isdir(folder / name))
    except OSError:
        return ""
    if wanted.lower() != _FILE:
        found = [name for name in names if re.fullmatch(re.escape(wanted) + _ADDED, name, re.IGNORECASE)]
        return _cure(folder / found[0], wanted) if found else ""
    is_there = os.path.exists(folder / wanted)
    pattern = _SAVED_AS if is_there else _ALIKE
    found = [name for name in names if pattern.fullmatch(name)]
    return f"A board reads only {_FILE}. {_cure(folder / found[0], _FILE, is_there)}" if found else ""


def advice_on(path: Path) -> str:
    """The same for a file that is there, if it is a board's file or was probably meant to be."""
    return advice(path.parent) if path.name.lower() == _FILE or _SAVED_AS.fullmatch(path.name) else ""


def _cure(found: Path, wanted: str, replaces: bool = False) -> str:
    is_plain = not re.search(r"\.(rtfd?|docx?|odt|pages|html?)$", found.name, re.IGNORECASE)
    cure = f"rename it to {wanted}" if is_plain else f"save it as plain text, named {wanted}"
    when = f"If your settings are in {found}, delete the old file and" if replaces else f"There is {found}:"
    hidden = found.name.lower().startswith(f"{wanted.lower()}.")
    return f"{when} {cure}." + f" Your computer may hide the {found.suffix} at its end." * hidden
