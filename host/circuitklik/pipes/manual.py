"""What a pipe declares about itself, put into words."""

import inspect
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from klik.pipe import Choice, Flags, Modes, Number
from klik.plugins.declaration import Pipe
from klik.plugins.wording import default_of, describe, lead_of, word_of


class Form(NamedTuple):
    """One way to write a pipe: each of its modes has its own."""

    words: tuple[str, ...] = ()
    parameters: tuple[Number, ...] = ()


def paragraphs(pipe: Pipe) -> list[str]:
    text = inspect.cleandoc(pipe.module.get("__doc__") or "It has no description.")
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]


def usage(pipe: Pipe) -> list[str]:
    return [" ".join((pipe.name, *form.words)) for form in _forms(pipe.parameters())]


def parameters(pipe: Pipe) -> list[tuple[str, str, str, str]]:
    """Each parameter's name, its values in words and as a byte, and its default.

    Where modes give one name different values, the name is followed by the modes that each row is for.
    """
    modes: dict[tuple[str, str, str, str], dict[str, None]] = {}
    for form in _forms(pipe.parameters()):
        for each in form.parameters:
            row = each.name, describe(each), _bytes(each), _default(each)
            modes.setdefault(row, {})[form.words[0]] = None
    rows_of = Counter(row[0] for row in modes)
    return [
        (f"{row[0]} ({', '.join(words)})" if rows_of[row[0]] > 1 else row[0], *row[1:])
        for row, words in modes.items()
    ]


def byte_forms(pipe: Pipe) -> Iterator[list[str]]:
    """For each way to write it that four bytes can hold, what they mean."""
    for form in _forms(pipe.parameters()):
        first, rest = form.parameters[:4], form.parameters[4:]
        if all(map(_is_byte, first)) and all(isinstance(each.default, int) for each in rest):
            yield [
                f"{each._words.index(word.strip('[]')):02X} {word.strip('[]')}"
                if isinstance(each, Modes)
                else _meanings(each)
                for each, word in zip(first, form.words, strict=False)
            ]


def _forms(waiting: Sequence[Number], so_far: Form = Form()) -> Iterator[Form]:  # noqa: B008
    if not waiting:
        yield so_far
        return
    parameter, *rest = waiting
    if isinstance(parameter, Modes):
        choices = [
            (word, parameter.default == value, following)
            for value, (word, following) in enumerate(
                zip(parameter._words, parameter._following, strict=True)
            )
        ]
    else:
        choices = [(f"{lead_of(parameter)} <{parameter.name}>".lstrip(), parameter.default is not None, ())]
    for word, is_optional, following in choices:
        words = (*so_far.words, f"[{word}]" if is_optional else word)
        yield from _forms([*following, *rest], Form(words, (*so_far.parameters, parameter)))


def _is_byte(parameter: object) -> bool:
    return isinstance(parameter, Number) and parameter._low >= 0 and parameter._high < 128


def _meanings(parameter: Number) -> str:
    if isinstance(parameter, Choice):
        pairs = (
            f"{value:02X} {word}" for value, word in zip(parameter._values, parameter._words, strict=True)
        )
        return f"{parameter.name}: {', '.join(pairs)}"
    if isinstance(parameter, Flags):
        bits = (f"{1 << bit:02X} {word}" for bit, word in enumerate(parameter._words))
        return f"{parameter.name}, added up: {', '.join(bits)}"
    return f"{parameter.name}: {_bytes(parameter)}"


def _default(parameter: Number) -> str:
    return "" if parameter.default is None else word_of(parameter, default_of(parameter))


def _bytes(parameter: Number) -> str:
    if not _is_byte(parameter):
        return ""
    values = list(
        parameter._values if isinstance(parameter, Choice) else filter(parameter._allows, range(128))
    )
    runs: list[list[int]] = []
    for value in values:
        if runs and runs[-1][-1] == value - 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return ", ".join(f"{run[0]:02X}" + f"-{run[-1]:02X}" * (len(run) > 1) for run in runs)
