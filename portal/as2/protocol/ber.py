"""Puts a stranger's BER into a shape that asn1crypto reads in linear time.

Streaming senders cut their content into pieces of 1,000 bytes, and asn1crypto needs seconds to join a few megabytes of
those. This joins them first, and bounds the depth and the number of elements. It gives meaning to nothing.
"""

from asn1crypto import cms, parser

from portal.as2.protocol.errors import Unacceptable, reading

MOST_DEPTH = 24
MOST_ELEMENTS = 5000
MOST_PIECES = 100_000

_CONSTRUCTED = 0x20
_OCTETS = 0x04
_IDENTIFIER = 0x06
_SEQUENCE = 0x30
_FIRST_FIELD = 0x80
# asn1crypto's time grows with the square of an identifier's length.
_LONGEST_IDENTIFIER = 64
_LONGEST_SMALL_VALUE = 16_384


def load(data: bytes) -> cms.ContentInfo:
    with reading("The CMS structure"):
        reader = _Reader(data)
        whole = reader.element(0)
        if len(data) - reader.position > 16 or data[reader.position :].strip(b"\r\n\0"):
            raise ValueError("bytes after the end")
        return cms.ContentInfo.load(whole)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = memoryview(data)
        self.position = 0
        self.elements = 0
        self.pieces = 0

    def element(self, depth: int, *, is_ciphertext: bool = False) -> bytes:
        self.elements += 1
        if self.elements > MOST_ELEMENTS:
            raise Unacceptable("The CMS structure has too many elements.")
        tag = self.data[self.position]
        primitive = tag & ~_CONSTRUCTED
        if primitive == _OCTETS or (is_ciphertext and primitive == _FIRST_FIELD):
            pieces: list[memoryview] = []
            self._gather(pieces, depth)
            return _emit(primitive, b"".join(pieces))
        end = self._header(depth)
        if tag & _CONSTRUCTED:
            return _emit(tag, self._children(end, depth))
        value = self._value(end)
        if len(value) > (_LONGEST_IDENTIFIER if tag == _IDENTIFIER else _LONGEST_SMALL_VALUE):
            raise ValueError("a value that is too long")
        return _emit(tag, bytes(value))

    def _children(self, end: int | None, depth: int) -> bytes:
        children: list[bytes] = []
        while self._has_more(end):
            # The ciphertext has a tag of its own, and follows its type and its algorithm.
            after_algorithm = len(children) == 2 and (children[0][0], children[1][0]) == (_IDENTIFIER, _SEQUENCE)
            children.append(self.element(depth + 1, is_ciphertext=after_algorithm))
        return b"".join(children)

    def _gather(self, pieces: list[memoryview], depth: int) -> None:
        self.pieces += 1
        if self.pieces > MOST_PIECES:
            raise Unacceptable("The CMS content is cut into too many pieces.")
        is_cut = self.data[self.position] & _CONSTRUCTED
        end = self._header(depth)
        if not is_cut:
            pieces.append(self._value(end))
            return
        while self._has_more(end):
            if self.data[self.position] & ~_CONSTRUCTED != _OCTETS:
                raise ValueError("a piece of another type")
            self._gather(pieces, depth + 1)

    def _header(self, depth: int) -> int | None:
        """Steps over a tag and a length. Returns where the element ends, or None if two zero bytes will say so."""
        if depth > MOST_DEPTH:
            raise Unacceptable("The CMS structure is nested too deeply.")
        tag, length = self.data[self.position : self.position + 2]
        self.position += 2
        if tag & 0x1F == 0x1F:
            raise ValueError("a tag that CMS does not use")
        if length == 0x80:
            return None
        if length > 0x80:
            length = int.from_bytes(self._value(self.position + length - 0x80))
        return self.position + length

    def _value(self, end: int | None) -> memoryview:
        if end is None or end > len(self.data):
            raise ValueError("cut short")
        value = self.data[self.position : end]
        self.position = end
        return value

    def _has_more(self, end: int | None) -> bool:
        if end is not None:
            if self.position > end:
                raise ValueError("an element that overruns its parent")
            return self.position < end
        if bytes(self.data[self.position : self.position + 2]) == b"\0\0":
            self.position += 2
            return False
        return True


def _emit(tag: int, contents: bytes) -> bytes:
    emitted: bytes = parser.emit(tag >> 6, tag >> 5 & 1, tag & 0x1F, contents)
    return emitted
