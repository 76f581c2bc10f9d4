"""XML as a stream, so that memory does not grow with the file, and with no entities."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from ragastudio.formats.cells import to_number
from ragastudio.formats.limits import MAX_LABEL_LETTERS, MAX_VALUES, Unreadable, check_count, quoted
from ragastudio.formats.reading import Intake
from ragastudio.formats.text import CHUNK_LETTERS
from ragastudio.formats.writing import Export, printable

_MAX_DEPTH = 64
_MAX_SILENT_CHUNKS = 4
_OWN_DEFINITIONS = re.compile(r"<!(ENTITY|ATTLIST)\s")
_NO_ENTITIES = "it defines XML entities, which can swell without limit and are never read."
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)


class Element(NamedTuple):
    """`parents` are the attributes of the elements around it, outermost first."""

    tag: str
    attributes: dict[str, str]
    text: str
    parents: tuple[dict[str, str], ...]

    def number(self, name: str, default: float | None = None) -> float:
        if name not in self.attributes and default is not None:
            return default
        number = to_number(self.attributes.get(name, ""))
        if number != number:
            raise Unreadable(f"{name} of a <{self.tag[:40]}> is {quoted(self.attributes.get(name, ''))}, not a number.")
        return number


class _Collector:
    def __init__(self) -> None:
        self.closed: list[Element] = []
        self.events = 0
        self._open: list[dict[str, str]] = []
        self._text = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.events += 1
        self._open.append(attributes)
        self._text = ""
        if len(self._open) > _MAX_DEPTH:
            raise Unreadable("the XML is nested too deeply.")

    def data(self, text: str) -> None:
        self.events += 1
        if len(self._text) <= MAX_LABEL_LETTERS:
            self._text += text

    def end(self, tag: str) -> None:
        attributes = self._open.pop()
        self.closed.append(Element(tag.rpartition("}")[2], attributes, self._text, tuple(self._open)))

    def close(self) -> None:
        """The parser calls this last."""


def elements(text: str, intake: Intake) -> Iterator[Element]:
    """Each element as it closes, so children come before their parent."""
    if _OWN_DEFINITIONS.search(text):
        raise Unreadable(_NO_ENTITIES)
    check_count(text.count("<"), MAX_VALUES, "XML tags")
    text, collector, silent_chunks = text.lstrip(), _Collector(), 0
    parser = DefusedXMLParser(target=collector)
    try:
        for start in range(0, len(text), CHUNK_LETTERS):
            events = collector.events
            parser.feed(text[start : start + CHUNK_LETTERS])
            silent_chunks = silent_chunks + 1 if collector.events == events else 0
            if silent_chunks > _MAX_SILENT_CHUNKS:
                raise Unreadable("an XML tag is too long.")
            yield from collector.closed
            collector.closed.clear()
            intake.report(0.8 * start / len(text))
        parser.close()
        yield from collector.closed
    except ParseError as error:
        raise Unreadable(f"the XML is damaged or cut off ({ErrorString(error.code)}).", error.position[0]) from error
    except DefusedXmlException as error:
        raise Unreadable(_NO_ENTITIES) from error


def escape(text: str, export: Export) -> str:
    """Text for an element or a quoted attribute."""
    return printable(text, export).translate(_ESCAPES)
