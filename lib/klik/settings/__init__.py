"""The settings: their rules, the file, and the changes that are saved in flash."""


class Mistake(Exception):  # noqa: N818
    """Something that a person got wrong; the text says what would be right."""

    line = 0
    item = -1  # of a list

    def __init__(self, text: str, line: int = 0) -> None:
        super().__init__(text)
        self.line = line
