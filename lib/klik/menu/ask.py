"""Questions. Each says what is wrong with an answer, and asks again."""

from klik.menu import text
from klik.menu.changes import change
from klik.settings import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.menu.shell import Page, Shell


def ask(prompt: str, read: "Callable[[str], Any]") -> "Page":
    """Returns what `read` makes of the answer, or None for Enter alone."""
    while answer := (yield (prompt + ": ",)).strip():
        try:
            return read(answer)
        except Mistake as mistake:
            yield refusal(mistake)
    return None


def refusal(mistake: Mistake) -> str:
    return "  Not taken: %s" % mistake


def confirm(question: str) -> "Page":
    if (yield from ask(question + " (yes or no) [no]", text.flag)):
        return True
    yield "Nothing is done."
    return False


def number_of(kind: str, count: int) -> "Page":
    """Which one, from 1."""
    return ask(
        "Which %s (1-%d)" % (kind, count), lambda answer: within(answer.lower().replace(kind, ""), count)
    )


def within(word: str, count: int) -> int:
    if not (word.strip().isdigit() and 1 <= int(word) <= count):
        raise Mistake("write a number from 1 to %d" % count)
    return int(word)


def value_of(shell: "Shell", key: str, label: str) -> "Page":
    settings = shell.settings
    return ask("%s [%s]" % (label, text.show(settings, key)), lambda answer: text.read(settings, key, answer))


def edit(shell: "Shell", key: str, label: str) -> "Page":
    """Ask for a setting, and change it."""
    while (value := (yield from value_of(shell, key, label))) is not None:
        try:
            yield from change(shell, {key: value})
            return
        except Mistake as mistake:
            yield refusal(mistake)
