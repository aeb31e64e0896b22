"""The zip of XML parts that .xlsx and .ods both are, read in bounded time and memory."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from lxml import etree

from labqms.workbooks.sheets import check_elements, check_unpacked_size

CHUNK = 2**16
# What the parser may hold before it has something to hand over: far more than the longest row.
MAX_ELEMENTS_HELD = 1_000_000

_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_USUAL = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"


class Package:
    def __init__(self, data: bytes) -> None:
        self.archive = ZipFile(BytesIO(data))
        members = self.archive.infolist()
        check_unpacked_size(sum(member.file_size for member in members))
        self.members = {_plain(member.filename): member for member in members}
        self.size = self.count = 0

    def __contains__(self, name: str) -> bool:
        return _plain(name) in self.members

    def chunks(self, name: str) -> Iterator[bytes]:
        with self.archive.open(self.members[_plain(name)]) as source:
            while chunk := source.read(CHUNK):
                yield chunk

    def elements(self, name: str, *tags: str) -> Iterator[Any]:
        """Each element with one of these tags. It is emptied when the next is asked for."""
        parser = etree.XMLPullParser(
            tag=tags, resolve_entities=False, remove_comments=True, remove_pis=True
        )
        held = 0
        for number, chunk in enumerate(self.chunks(name)):
            held += _elements_in(chunk) + chunk.count(b"=")  # an attribute weighs as much
            check_elements(held, MAX_ELEMENTS_HELD)
            # In what is read here, Strict Open XML differs only by its namespace.
            parser.feed(chunk if number else chunk.replace(_STRICT, _USUAL))
            element = None
            for _event, element in parser.read_events():
                yield element
                element.clear()
            if element is not None:
                _forget_all_before(element)
                held = 0
        parser.close()

    def weigh(self, name: str) -> None:
        """A quick count before parsing. A part that several sheets name counts each time."""
        for chunk in self.chunks(name):
            self.size += len(chunk)
            self.count += _elements_in(chunk)
            check_unpacked_size(self.size)
            check_elements(self.count)


def _plain(name: str) -> str:
    """Some programs write their paths as Windows does."""
    return name.replace("\\", "/").lstrip("/").lower()


def _elements_in(chunk: bytes) -> int:
    return chunk.count(b"<") - chunk.count(b"</")


def _forget_all_before(element: Any) -> None:
    while (parent := element.getparent()) is not None:
        del parent[: parent.index(element)]
        element = parent
