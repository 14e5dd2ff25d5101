"""Questions. Each says what is wrong with an answer, or for `?` what it takes, and asks again."""

from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.menu.shell import Page


def ask(prompt: str, read: "Callable[[str], Any]") -> "Page":
    """Returns what `read` makes of the answer, or None for Enter alone."""
    while answer := (yield (prompt + ": ",)).strip():
        try:
            value = read(answer)
            if answer != "?":
                return value
            raise Mistake("write any text")
        except Mistake as mistake:
            yield refusal(mistake, answer)
    return None


def refusal(mistake: Mistake, answer: str = "") -> str:
    """A `?` asks what the question takes, which is the mistake's cure."""
    if answer != "?":
        return "  Not taken: %s" % mistake
    cure = str(mistake).split('?"')[-1]
    cure = cure.partition(": ")[2] if cure != str(mistake) else cure
    return "  %s%s. Enter alone keeps what there is, or goes back." % (cure[:1].upper(), cure[1:])


def flag(text: str) -> bool:
    for value, words in enumerate(("off no n false 0", "on yes y true 1")):
        if text.lower() in words.split():
            return bool(value)
    raise Mistake("write yes or no, or on or off")


def confirm(question: str) -> "Page":
    if (yield from ask(question + " (yes or no) [no]", flag)):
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
