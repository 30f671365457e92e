"""XML by local names, with no entities, bounded depth and nothing fetched.

Namespaces are dropped, not resolved: KML has had several, and real files use prefixes that they
never declare.
"""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from missions.errors import InputError
from missions.readers import limits

_LOCATED = {"Placemark", "wpt", "rtept"}
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*>")
_PIECE_BYTES = 65_536


def parse_xml(text: str) -> Element:
    """The whole tree. Placemarks and waypoints gain the attribute `line`."""
    points = text.count("<Point>") + text.count("<wpt ")
    limits.require_within(points, limits.MAX_TARGETS, "targets")
    builder = TreeBuilder()
    for _ in scan_xml(text, builder.start, builder.end, builder.data):
        pass
    return builder.close()


def scan_xml(
    text: str,
    on_start: Callable[[str, dict[str, str]], object],
    on_end: Callable[[str], object],
    on_text: Callable[[str], object],
) -> Iterator[None]:
    """Call the handlers, pausing after each piece of the text so that the caller can stop."""
    limits.require_within(text.count("<"), limits.MAX_XML_TAGS, "tags")
    parser = expat.ParserCreate()
    open_tags: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2] if ":" in name else name
        if tag in _LOCATED:
            attributes["line"] = str(parser.CurrentLineNumber)
        open_tags.append(tag)
        if len(open_tags) > limits.MAX_DEPTH:
            limits.require_within(len(open_tags), limits.MAX_DEPTH, "levels of nesting")
        on_start(tag, attributes)

    def doctype(name: str, system_id: str | None, public_id: str | None, has_subset: int) -> None:
        if system_id or has_subset:
            raise InputError("its DOCTYPE can declare XML entities, which are never expanded")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: on_end(open_tags.pop())
    parser.CharacterDataHandler = on_text
    parser.StartDoctypeDeclHandler = doctype
    # The text is already decoded, and editors put blank lines above the declaration.
    data = _DECLARATION.sub(r"\1", text, count=1).encode(errors="replace")
    done = 0
    try:
        while done < len(data):
            # Growing pieces keep the work linear, as expat starts a token that is cut afresh.
            end = done + max(_PIECE_BYTES, done // 4)
            parser.Parse(data[done:end], False)
            done = end
            yield
        parser.Parse(b"", True)
        yield
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}, column {error.offset + 1}: it is not well-formed XML"
            f" ({expat.ErrorString(error.code)})"
        ) from None
