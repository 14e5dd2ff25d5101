"""Writes the lines of one entry anew, keeping its comments and as much of its layout as can be."""

import re
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from circuitklik.editor.document.entries import Entry, spelled, split_comment
from klik.text.mistake import Mistake

_HEXADECIMAL = ("usb.vid", "usb.pid")


def written(key: str, value: Any) -> str:
    if key in _HEXADECIMAL and type(value) is int and value >= 0:
        return f"0x{value:04X}"
    return _toml(value)


def assignment(key: str, value: Any, heading: str) -> str:
    return f"{key.removeprefix(heading + '.') if heading else key} = {written(key, value)}"


def comments(lines: list[str]) -> list[str]:
    return [comment for line in lines if (comment := split_comment(line)[1])]


def with_value(lines: list[str], entries: list[Entry], key: str, value: Any) -> list[str]:
    """`entries` are those on the lines: several, in an inline table. A value of None removes the key."""
    entry = entries[0]
    if len(entries) == 1 and entry.key == key:
        if value is None:
            return comments(lines)
        is_list = isinstance(value, list) and isinstance(entry.value, list)
        if is_list and len(lines) > 1 and not is_inline_table(lines):
            return _list_over_lines(lines, entry, value)
    try:
        new = _by_tomlkit(lines, key, entry.heading, value)
    except (TOMLKitError, TypeError):
        values = {each.key: each.value for each in entries if not isinstance(each.value, Mistake)} | {
            key: value
        }
        new = [assignment(name, each, entry.heading) for name, each in values.items() if each is not None]
        code, comment = split_comment(lines[0])
        new[0] += " " * (len(code) - len(code.rstrip())) + comment if comment else ""
    return [lost for lost in comments(lines) if lost not in comments(new)] + new


def is_inline_table(lines: list[str]) -> bool:
    return split_comment(lines[0])[0].partition("=")[2].lstrip().startswith("{")


def _toml(value: Any) -> str:
    """The firmware reads TOML 1.0, which has no short form for the escape character."""
    text = tomlkit.item(value).as_string()
    return re.sub(r"\\.", lambda escape: "\\u001B" if escape[0] == "\\e" else escape[0], text)


def _by_tomlkit(lines: list[str], key: str, heading: str, value: Any) -> list[str]:
    parsed = tomlkit.parse("\n".join(line.rstrip("\r\n") for line in lines))
    table: Any = parsed
    *path, last = key.removeprefix(heading + ".").split(".")
    for name in path:
        table = table[_as_written(table, name)]
    if value is None:
        del table[_as_written(table, last)]
    else:
        table[_as_written(table, last)] = tomlkit.value(written(key, value))
    return parsed.as_string().rstrip("\n").split("\n")


def _as_written(table: Any, name: str) -> str:
    return next((each for each in table if spelled(each) == name), name)


def _list_over_lines(lines: list[str], entry: Entry, items: list[Any]) -> list[str]:
    """An item to a line. Its comments go with it when it moves or changes, and stay when it is removed."""
    parts = [split_comment(line) for line in lines]
    rows = [line - entry.start for line in entry.item_lines]
    inner = set(range(1, len(lines) - 1))  # those whose comments have not been placed yet
    indent = next((_indent(parts[row][0]) for row in rows if row), "  ")
    new = [_commented(parts[0][0].partition("[")[0] + "[", *parts[0])]
    for item, old in zip(items, _origins(entry.value, items), strict=True):
        row = -1 if old is None else rows[old]
        code = f"{indent}{_toml(item)},"
        if row in inner:
            above = range(max([0, *(each for each in rows if each < row)]) + 1, row)
            new += ["".join(parts[at]) for at in above if not parts[at][0].strip()]
            inner -= {row, *(at for at in above if not parts[at][0].strip())}
            code = _commented(code, *parts[row])
        new.append(code)
    new += [indent + parts[row][1] for row in sorted(inner) if parts[row][1]]
    return [*new, _commented(_indent(parts[0][0]) + "]", *parts[-1])]


def _origins(old: list[Any], new: list[Any]) -> list[int | None]:
    """For each new item, the place of the old one that it is, or that it was made from."""
    free = list(range(len(old)))
    origins: list[int | None] = []
    for item in new:
        origins.append(place := next((place for place in free if old[place] == item), None))
        free = [each for each in free if each != place]
    if len(old) == len(new):
        return [free.pop(0) if place is None else place for place in origins]
    return origins


def _indent(code: str) -> str:
    return code[: len(code) - len(code.lstrip())]


def _commented(code: str, old_code: str, comment: str) -> str:
    """The comment keeps its column, where there is room."""
    return f"{code} ".ljust(len(old_code)) + comment if comment else code
