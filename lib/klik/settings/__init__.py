"""The settings: their rules, the file, and the changes that are saved in flash."""

from micropython import const


class Mistake(Exception):  # noqa: N818
    """Something that a person got wrong; the text says what would be right."""

    line = 0
    item = -1  # of a list

    def __init__(self, text: str, line: int = 0) -> None:
        super().__init__(text)
        self.line = line


# In place of the checksum by which an edit of a key in the file is noticed.
ABSENT = const(0)
UNREADABLE = const(0xFFFF)
AS_IT_APPLIES = const(-1)  # that of the file's value in force, which is worked out only for the flash
