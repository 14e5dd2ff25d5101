"""The error for input that a person got wrong."""


class Mistake(Exception):  # noqa: N818
    """Its text says what would be right."""

    item = -1  # of a list

    def __init__(self, text: str, line: int = 0) -> None:
        super().__init__(text)
        self.line = line


def unknown(word: str, words: "list[str] | tuple[str, ...]", what: str = "", cure: str = "") -> Mistake:
    """For a word that is none of `words`: it names the one that may have been meant."""
    from klik.text.spelling import suggestion

    return Mistake((what + " " + suggestion(word, words, cure)).lstrip())
