"""XML read piece by piece, in bounded memory and depth."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Generic, TypeVar
from xml.sax import ContentHandler, SAXParseException

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from organswap.files import limits
from organswap.files.content import StrPath, read_start
from organswap.files.errors import InputError

Part = TypeVar("Part")

_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,99}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)


def declared_encoding(path: StrPath) -> str | None:
    """The encoding that an XML file declares, unless that is one of Unicode's."""
    declared = _DECLARED.match(read_start(path))
    return declared[1].decode() if declared else None


class XmlParts(ContentHandler, Generic[Part]):
    """A subclass handles the elements, and puts what it makes of them in ``parts``."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[Part] = []
        self._parser = DefusedExpatParser()
        self._parser.setContentHandler(self)

    @property
    def line(self) -> int:
        """The line that is being parsed."""
        return self._parser.getLineNumber() or 1

    def read(self, pieces: Iterator[str], path: StrPath) -> Iterator[Part]:
        """The parts of a document, as they are found."""
        started, since_part = False, 0
        try:
            for piece in pieces:
                self._parser.feed(piece if started else piece.lstrip())
                started, since_part = True, 0 if self.parts else since_part + len(piece)
                if since_part > limits.ENTRY_BYTES:
                    raise InputError(limits.entry_too_large())
                yield from self.parts
                self.parts.clear()
            if not started:
                raise InputError("the file is empty", path)
            self._parser.close()
        except SAXParseException as error:
            cause = f"this is not valid XML, or it is cut off: {error.getMessage()}"
            raise InputError(cause, path, f"line {error.getLineNumber()}") from None
        except DefusedXmlException:
            cause = "XML entities and references to other files are not allowed"
            raise InputError(cause, path, f"line {self.line}") from None
        except InputError as error:
            if error.file:
                raise
            raise InputError(error.cause, path, f"line {self.line}") from None
        yield from self.parts
