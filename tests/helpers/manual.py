"""The manual's pages, and the examples in them."""

import re
import textwrap

from circuitklik.board.shipped import root

PAGES = [root() / "README.md", root() / "CONTRIBUTING.md", *sorted((root() / "docs").glob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def read(name):
    return (root() / "docs" / name).read_text("utf-8")


def blocks(text):
    """Each example's language and text, also from within a numbered list."""
    return [(language, textwrap.dedent(body)) for language, body in FENCED.findall(text)]


def examples(text, language):
    return [body for its_language, body in blocks(text) if its_language == language]


def example_pipes():
    """The files that the guide has its reader save, by path."""
    page = read("write-a-pipe.md")
    paths = re.findall(r"`(pipes/\w+\.py)`[^`]*?:\n\n *```python", page)
    return dict(zip(paths, examples(page, "python"), strict=True))
