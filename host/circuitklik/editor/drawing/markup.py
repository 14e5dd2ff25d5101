"""Builds HTML and SVG as a tree, so that no text can become markup."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def tag(name: str, /, *content: Element | str, **attributes: object) -> Element:
    """`class_` is `class`, and `aria_label` is `aria-label`. An attribute that is False is left out."""
    element = Element(name)
    for key, value in attributes.items():
        if value is not False:
            element.set(key.strip("_").replace("_", "-"), "" if value is True else str(value))
    element.text = "".join(each for each in content if isinstance(each, str))
    element.extend(each for each in content if not isinstance(each, str))
    return element


def html(*elements: Element) -> str:
    return "".join(ElementTree.tostring(element, "unicode", method="html") for element in elements)


def colour(index: int) -> str:
    """The class of one of the style sheet's colours."""
    return f"colour-{index % 8}"
