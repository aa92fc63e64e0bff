"""Takes one file from a mailbox, on the assumption that the server may never give it out again.

Whatever was read is committed before anything more is asked of the server: as a file if it looks
whole, and otherwise as a fragment. A fragment is dropped when a later download covers it, and goes to
the inbox if its file is gone first. An empty one is kept before each download begins, so that a
worker which dies in the middle at least leaves the file's name.
"""

import hashlib
import re
import uuid
from collections.abc import Container

from django.db import transaction

from portal.core import limits
from portal.core.downloads import safe_name
from portal.exchange.inbound import inbox
from portal.exchange.inbound.routing import buyers_of
from portal.exchange.models import InboundFile, Mailbox, Transport
from portal.exchange.transports.failures import TransportFailure, describe
from portal.exchange.transports.folders import PROCESSED, Download, Entry, Folder
from portal.exchange.wrapping.unwrapping import is_cut_short
from portal.partners.actors import Actor
from portal.x12.decoding import decode

_PIECE_BYTES = 1024 * 1024


class TooLarge(Exception):
    """The file is past the limit, though its listing did not say so."""


class LeftBehind(OSError):
    """The file is stored, but the server will neither move nor delete it."""


def key_of(entry: Entry) -> str:
    """Its name in a form that any database stores."""
    return ascii(entry.name)


def printable(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name)


class Collector:
    """`stored` gains the id of each new file."""

    def __init__(self, mailbox: Mailbox, transport: Transport, folder: Folder, stored: list[int]) -> None:
        self._mailbox = mailbox
        self._transport = transport
        self._folder = folder
        self._stored = stored
        self._deletes = mailbox.transports.filter(delete_after_reading=True).exists()

    def rescue_fragments(self, listed: Container[str]) -> None:
        """Sends to the inbox those whose files are no longer among the `listed` keys."""
        for key in list(self._mailbox.fragments.filter(start=0).order_by("pk").values_list("key", flat=True)):
            if key not in listed:
                self._rescue(key)

    def take(self, entry: Entry, *, may_be_growing: bool, has_namesake: bool) -> bool:
        """Whether the file has left the folder."""
        try:
            file_id, size = self._download(entry, may_be_growing=may_be_growing)
        except FileNotFoundError:
            if self._folder.look_again(entry):
                raise
            self._rescue(key_of(entry))
            return True
        present = self._folder.look_again(entry)
        if present is None:
            self._rescue(key_of(entry))
        if size > limits.FILE_BYTES and present:
            self._drop_fragment(key_of(entry))
            raise TooLarge
        # The sender may have put another file under this name while the first was being stored.
        if present != entry or file_id is None:
            return present is None
        # Where the listing cannot tell one file from the next, only the same bytes show that it is the stored one.
        indistinct = has_namesake or size != entry.size or not entry.modified
        if indistinct and self._download(entry, may_be_growing=may_be_growing)[0] != file_id:
            return False
        self._clear_away(entry, file_id)
        return True

    def _download(self, entry: Entry, *, may_be_growing: bool) -> tuple[int | None, int]:
        """The id under which it is stored, if it is, and how many bytes were read."""
        key = key_of(entry)
        self._keep_fragment(key, _interrupted(entry), b"")
        try:
            with self._folder.download(entry, limits.FILE_BYTES + 1) as download:
                file_id = self._keep(entry, download, may_be_growing=may_be_growing)
        except OSError:
            # The server would not open it, so nothing was given out.
            self._mailbox.fragments.filter(key=key, content=b"").delete()
            raise
        if download.failure and (file_id is None or isinstance(download.failure, TransportFailure)):
            raise download.failure
        return file_id, len(download.content)

    def _keep(self, entry: Entry, download: Download, *, may_be_growing: bool) -> int | None:
        data = download.content
        # A server that deletes a file at its last byte may answer the next read with an error.
        broke_off = download.failure is not None and (len(data) < max(entry.size, 1) or _looks_cut_short(data))
        if broke_off or len(data) > limits.FILE_BYTES:
            self._keep_fragment(key_of(entry), _interrupted(entry), data[: limits.FILE_BYTES])
            return None
        if may_be_growing and _looks_cut_short(data):
            self._keep_fragment(key_of(entry), printable(entry.name), data)
            return None
        if not self._folder.may_give_once and self._folder.look_again(entry) not in (entry, None):
            return None
        stamp = hashlib.sha256(f"{entry.name!a} {entry.modified} ".encode() + data).hexdigest()
        with transaction.atomic():
            self._supersede_fragment(key_of(entry), data)
            known = self._mailbox.files.filter(stamp=stamp).values_list("pk", flat=True).first()
            return known or self._store(printable(entry.name), data, stamp)

    def _store(self, name: str, data: bytes, stamp: str) -> int:
        buyers = frozenset(buyers_of(self._mailbox.pk))
        sender = Actor(str(self._transport), buyers=buyers, acts_for=buyers)
        file = inbox.store(data, name, channel=self._transport.kind, by=sender)
        InboundFile.objects.filter(pk=file.pk).update(mailbox=self._mailbox, stamp=stamp)
        self._stored.append(file.pk)
        return file.pk

    def _clear_away(self, entry: Entry, file_id: int) -> None:
        try:
            if self._deletes:
                self._folder.remove(entry.name)
            else:
                self._folder.make_folder(PROCESSED)
                self._folder.rename(entry.name, f"{PROCESSED}/{file_id}-{safe_name(entry.name)[-200:]}")
        except OSError as error:
            if self._folder.look_again(entry) is None:
                return
            if self._deletes:
                raise LeftBehind(f"it is stored, but cannot be deleted ({describe(error)})") from None
            advice = "If the server does not allow that, choose “Delete each incoming file once it is stored”"
            cause = f"it is stored, but cannot be moved to {PROCESSED} ({describe(error)})"
            raise LeftBehind(f"{cause}. {advice}") from None

    def _keep_fragment(self, key: str, name: str, data: bytes) -> None:
        if not self._folder.may_give_once:
            return
        pieces = self._mailbox.fragments.filter(key=key)
        if pieces.exists() and (not data or self._fragment(key).startswith(data)):
            return
        with transaction.atomic():
            self._supersede_fragment(key, data)
            for start in range(0, max(len(data), 1), _PIECE_BYTES):
                content = data[start : start + _PIECE_BYTES]
                self._mailbox.fragments.create(key=key, name=name, start=start, content=content)

    def _supersede_fragment(self, key: str, data: bytes) -> None:
        if data.startswith(self._fragment(key)):
            self._drop_fragment(key)
        else:
            self._rescue(key)

    def _rescue(self, key: str) -> None:
        if name := self._mailbox.fragments.filter(key=key).values_list("name", flat=True).first():
            with transaction.atomic():
                self._store(name, self._fragment(key), uuid.uuid4().hex)
                self._drop_fragment(key)

    def _fragment(self, key: str) -> bytes:
        pieces = self._mailbox.fragments.filter(key=key).order_by("start").values_list("pk", flat=True)
        contents = self._mailbox.fragments.values_list("content", flat=True)
        return b"".join(contents.get(pk=piece_id) for piece_id in list(pieces))

    def _drop_fragment(self, key: str) -> None:
        self._mailbox.fragments.filter(key=key).delete()


def _interrupted(entry: Entry) -> str:
    return f"{printable(entry.name)[-190:]} (download cut short: ask the sender for it again)"


def _looks_cut_short(data: bytes) -> bool:
    """Whether the file stops before the end that its format has."""
    if is_cut_short(data):
        return True
    # Only the ends are copied: a large text can take four times its file's size.
    text = decode(data).text
    start = text[:65_536].strip(" \t\r\n\0\x1a")
    end = text[-65_536:].rstrip(" \t\r\n\0\x1a")
    if start.startswith(("{", "[")):
        return _is_open_json(text)
    if start.startswith("<"):
        root = re.search(r"<([^?!\s>/]+)", start)
        return not root or f"</{root[1]}" not in text
    if start.startswith("ISA") or "ISA".startswith(start):
        return not re.search(r"IEA\W[0-9 ]+\W[0-9 ]+\W*$", re.sub(r"[\r\n]", "", end[-200:]))
    return False


def _is_open_json(text: str) -> bool:
    """Whether a bracket outside the strings is never closed. It goes by pieces, as parsing takes far more memory."""
    depth = 0
    in_string = False
    carried = ""
    for start in range(0, len(text), _PIECE_BYTES):
        piece = (carried + text[start : start + _PIECE_BYTES]).replace("\\\\", "").replace('\\"', "")
        # A backslash at the end escapes the next piece's first character.
        carried = "\\" if piece.endswith("\\") else ""
        between_quotes = piece.split('"')
        outside = "".join(between_quotes[1::2] if in_string else between_quotes[::2])
        depth += outside.count("{") + outside.count("[") - outside.count("}") - outside.count("]")
        if piece.count('"') % 2:
            in_string = not in_string
    return depth > 0
