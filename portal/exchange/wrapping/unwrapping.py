"""Finds the plain files inside a file, however it is wrapped, within the size limit once unpacked."""

import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO

from portal.core import limits
from portal.core.errors import Refusal
from portal.exchange.wrapping import archives, mail
from portal.exchange.wrapping.members import MOST_MEMBERS, Drain, Member

# Enough for a gzip in a zip in a mail, and one more.
DEEPEST = 4
_CHUNK = 1 << 20
_LONGEST_NAME = 80

_Opener = Callable[[bytes, Drain], Iterator[Member]]
_WRAPPERS: tuple[tuple[Callable[[bytes], bool], _Opener], ...] = (
    (archives.is_gzip, archives.gzip_members),
    (archives.is_zip, archives.zip_members),
    (archives.is_tar, archives.tar_members),
    (mail.is_mail, mail.mail_members),
)
# What is not read, by its first bytes, so that the sender is told what it is.
_NAMED = {
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive. Send it as zip or gzip",
    b"Rar!\x1a\x07": "a RAR archive. Send it as zip or gzip",
    b"\xfd7zXZ\x00": "packed with xz. Send it as zip or gzip",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Send it as zip or gzip",
    b"BZh": "packed with bzip2. Send it as zip or gzip",
    b"%PDF-": "a PDF, which the inbox does not read",
    b"\xd0\xcf\x11\xe0": "an Outlook message or an old Office file. Save the document in it, and send that",
    b"-----BEGIN PGP MESSAGE": "encrypted with PGP. Decrypt it first",
}


def unwrap(data: bytes) -> list[Member]:
    """A plain file is its own only member. Never raises: a wrapper past a limit is one member with that problem."""
    try:
        members = list(_Unwrapping().members(Member("", data), 0))
    except Refusal as refusal:
        return [Member("", problem=str(refusal))]
    if all(member.note for member in members):
        return [Member("", problem="This is an archive or a mail with no document in it.")]
    return members


def unpacked_size(data: bytes) -> int:
    return sum(len(member.data) for member in unwrap(data))


def is_cut_short(data: bytes) -> bool:
    """Whether a wrapper ends early, as one does that is still being written."""
    return any("cut short" in member.problem for member in unwrap(data))


def _opener(data: bytes) -> _Opener | None:
    return next((opener for recognises, opener in _WRAPPERS if recognises(data)), None)


class _Unwrapping:
    def __init__(self) -> None:
        self.count = 0
        self.plain_bytes = 0
        # What was unpacked only to be unpacked again, or in vain, counts too.
        self.all_bytes = 0

    def members(self, outer: Member, depth: int) -> Iterator[Member]:
        opener = _opener(outer.data)
        if opener is None:
            self.plain_bytes += len(outer.data)
            self._require_room(self.plain_bytes)
            kind = next((words for mark, words in _NAMED.items() if outer.data.startswith(mark)), "")
            yield Member(outer.name, problem=f"This is {kind}.") if kind else outer
            return
        if depth == DEEPEST:
            raise Refusal(f"Archives or mails lie more than {DEEPEST} deep in each other, which is the limit.")
        for inner in opener(outer.data, self._drain):
            self.count += 1
            if self.count > MOST_MEMBERS:
                raise Refusal(f"It holds more than {MOST_MEMBERS:,} files, which is the limit. Split it.")
            name = "/".join(filter(None, (outer.name, _printable(inner.name))))
            yield from self.members(replace(inner, name=name), depth + 1)

    def _drain(self, stream: IO[bytes]) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            content.write(chunk)
            self.all_bytes += len(chunk)
            self._require_room(max(content.tell(), self.all_bytes - limits.FILE_BYTES))
        return content.getvalue()

    def _require_room(self, size: int) -> None:
        if size > limits.FILE_BYTES:
            limit = f"the limit of {limits.FILE_MEGABYTES} MB"
            raise Refusal(f"Unpacked, the file is larger than {limit}. Split it and send the parts.")


def _printable(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name[-_LONGEST_NAME:])
