"""Says what the pipes do, from the text at the top of their files."""

from klik.plugins.files import source_of
from klik.plugins.wording import describe
from klik.text.mistake import unknown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page
    from klik.plugins.catalog import Catalog


def describe_pipes(catalog: "Catalog", name: str) -> "Page":
    """One in full; or with no name, each in a sentence. Raises Mistake."""
    if not name:
        for each in catalog.names():
            yield "  %-8s %s" % (each, _paragraphs(catalog, each)[0].split(". ")[0].rstrip("."))
        yield "Type ? and a name for more."
        return
    if not catalog.has(name):
        raise unknown(name, catalog.names())
    yield name
    for paragraph in _paragraphs(catalog, name):
        yield "  " + paragraph.replace("`", "")
    pipe = catalog.load(name)
    for parameter in pipe.parameters() if pipe else ():
        yield "  %s: %s" % (parameter.name, describe(parameter))


def _paragraphs(catalog: "Catalog", name: str) -> list[str]:
    """A board keeps no docstrings, so they are read from the source."""
    try:
        parts = source_of(catalog.path_of(name)).split(b'"""', 2)
        is_on_top = all(line.strip()[:1] in (b"", b"#") for line in parts[0].split(b"\n"))
        text = str(parts[1], "utf-8") if is_on_top else ""
    except (OSError, IndexError, UnicodeError):
        text = ""
    paragraphs = (text.replace("\r", "").strip() or "It has no description.").split("\n\n")
    return [" ".join(paragraph.split()) for paragraph in paragraphs]
