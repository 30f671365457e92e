"""Writing XML in which any name stays text."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from missions.formats.target_table import decimal_text

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def add(parent: Element, tag: str, value: str | float | None = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    if isinstance(value, bool):
        element.text = str(value).lower()
    elif isinstance(value, str):
        element.text = _NOT_XML.sub("\ufffd", value)
    elif value is not None:
        element.text = decimal_text(value)
    return element


def add_named(parent: Element, tag: str, name: str) -> Element:
    element = add(parent, tag)
    add(element, "name", name)
    return element


def document(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
