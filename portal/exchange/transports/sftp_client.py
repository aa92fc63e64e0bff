"""SFTP requests whose every answer is checked.

paramiko's files drop the server's answers to pipelined writes and to a close, which is where a full
disk or a refused upload is reported, and their read-ahead trusts the listed size. So files are moved
here with its request methods.

An OSError from this client is always the server's refusal of one request, and the connection is
still good. A lost connection is a TransportFailure.
"""

import errno
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import paramiko
from paramiko import sftp as protocol

from portal.exchange.transports.deadlines import Deadline
from portal.exchange.transports.failures import NotOpened, TransportFailure, describe

_CHUNK_BYTES = 32 * 1024
_REQUESTS_AT_ONCE = 32
_ERRNOS = {
    protocol.SFTP_NO_SUCH_FILE: errno.ENOENT,
    protocol.SFTP_PERMISSION_DENIED: errno.EACCES,
    protocol.SFTP_OP_UNSUPPORTED: errno.ENOTSUP,
}


class _Answer:
    """paramiko hands a response to whatever object the request named."""

    def __init__(self) -> None:
        self.kind = 0
        self.message = paramiko.Message()

    def _async_response(self, kind: int, message: paramiko.Message, _number: int) -> None:
        self.kind = kind
        self.message = message


class Client:
    """Paths are text in which bytes that are not UTF-8 are escaped, as in `os.fsdecode`."""

    def __init__(self, sftp: paramiko.SFTPClient, limit: Deadline) -> None:
        self._sftp: Any = sftp
        self._host = limit.host
        self._limit = limit

    def listing(self, path: str) -> list[paramiko.SFTPAttributes]:
        """A FileNotFoundError means that no file was listed, so the folder is missing or empty."""
        handle = self._step(protocol.CMD_OPENDIR, _raw(path), expect=protocol.CMD_HANDLE).get_binary()
        found = []
        try:
            while names := self._check(self._ask(protocol.CMD_READDIR, handle), protocol.CMD_NAME, may_end=True):
                for _ in range(names.get_int()):
                    name = names.get_binary().decode(errors="surrogateescape")
                    long_name = names.get_binary().decode(errors="replace")
                    found.append(_attributes(names, name, long_name))
        except OSError as refusal:
            self._ask(protocol.CMD_CLOSE, handle)
            if any(each.filename not in (".", "..") for each in found):
                raise OSError(errno.EIO, refusal.strerror) from None
            raise
        self._ask(protocol.CMD_CLOSE, handle)
        return found

    def stat(self, path: str) -> paramiko.SFTPAttributes:
        return _attributes(self._step(protocol.CMD_STAT, _raw(path), expect=protocol.CMD_ATTRS))

    def remove(self, path: str) -> None:
        self._step(protocol.CMD_REMOVE, _raw(path))

    def make_folder(self, path: str) -> None:
        attributes = paramiko.SFTPAttributes()
        attributes.st_mode = 0o777
        self._step(protocol.CMD_MKDIR, _raw(path), attributes)

    def rename(self, old: str, new: str) -> None:
        self._step(protocol.CMD_RENAME, _raw(old), _raw(new))

    def rename_over(self, old: str, new: str) -> None:
        self._step(protocol.CMD_EXTENDED, "posix-rename@openssh.com", _raw(old), _raw(new))

    def open_to_read(self, path: str) -> bytes:
        return self._open(path, protocol.SFTP_FLAG_READ)

    def close(self, handle: bytes) -> None:
        self._step(protocol.CMD_CLOSE, handle)

    def chunks(self, handle: bytes, listed_size: int) -> Iterator[bytes]:
        """The file to its end. The listed size only says how far to ask ahead."""
        offset = 0
        # The first answer shows how much this server gives at a time.
        step = _CHUNK_BYTES
        while True:
            ahead = min(listed_size, offset + step * _REQUESTS_AT_ONCE) if offset else 0
            starts = range(offset, max(ahead, offset + 1), step)
            requests = [(protocol.CMD_READ, handle, protocol.int64(start), step) for start in starts]
            for answer in self._ask_all(requests):
                message = self._check(answer, protocol.CMD_DATA, may_end=True)
                chunk = message.get_binary() if message else b""
                if not chunk:
                    return
                self._limit.moved(len(chunk))
                yield chunk
                offset += len(chunk)
                if len(chunk) != step:
                    step = len(chunk) if offset < listed_size else step
                    break

    def upload(self, path: str, content: bytes) -> None:
        """Returns only if the server confirmed every write, and the close.

        A PermissionError or NotOpened means that the file could not be opened, so nothing of it is there.
        """
        try:
            handle = self._open(path, protocol.SFTP_FLAG_WRITE | protocol.SFTP_FLAG_CREATE | protocol.SFTP_FLAG_TRUNC)
        except PermissionError:
            raise
        except OSError as refusal:
            raise NotOpened(refusal.errno, refusal.strerror) from None
        try:
            try:
                self._write_all(handle, content)
            except OSError:
                self._ask(protocol.CMD_CLOSE, handle)
                raise
            self.close(handle)
        except OSError as refusal:
            raise OSError(errno.EIO, refusal.strerror) from None

    def _write_all(self, handle: bytes, content: bytes) -> None:
        starts = range(0, len(content), _CHUNK_BYTES)
        for first in range(0, len(starts), _REQUESTS_AT_ONCE):
            requests = [
                (protocol.CMD_WRITE, handle, protocol.int64(start), content[start : start + _CHUNK_BYTES])
                for start in starts[first : first + _REQUESTS_AT_ONCE]
            ]
            for answer in self._ask_all(requests):
                self._check(answer, protocol.CMD_STATUS)
                self._limit.moved(_CHUNK_BYTES)

    def _open(self, path: str, flags: int) -> bytes:
        arguments = (_raw(path), flags, paramiko.SFTPAttributes())
        return self._step(protocol.CMD_OPEN, *arguments, expect=protocol.CMD_HANDLE).get_binary()

    def _step(self, *request: object, expect: int = protocol.CMD_STATUS) -> paramiko.Message:
        answer = self._ask(*request)
        self._limit.progress()
        self._check(answer, expect)
        return answer.message

    def _ask(self, *request: object) -> _Answer:
        return next(self._ask_all([request]))

    def _ask_all(self, requests: Sequence[tuple[object, ...]]) -> Iterator[_Answer]:
        """Sends them all at once, and gives the answers in order. Those that nobody waits for are dropped."""
        answers = [_Answer() for _ in requests]
        with self._connected():
            for answer, request in zip(answers, requests, strict=True):
                self._sftp._async_request(answer, *request)
        for answer in answers:
            with self._connected():
                while not answer.kind:
                    self._sftp._read_response()
            yield answer

    def _check(self, answer: _Answer, expect: int, *, may_end: bool = False) -> paramiko.Message | None:
        """None for the end of a file or a listing."""
        if answer.kind == protocol.CMD_STATUS:
            code = answer.message.get_int()
            if code == protocol.SFTP_EOF and may_end:
                return None
            if code != protocol.SFTP_OK:
                words = answer.message.get_binary().decode(errors="replace")
                raise OSError(_ERRNOS.get(code, errno.EIO), "".join(filter(str.isprintable, words)) or "Failure")
        if answer.kind != expect:
            raise TransportFailure(f"SFTP with {self._host} failed: its answer does not fit the request.")
        return answer.message

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
            why = describe(error) if isinstance(error, TimeoutError) else "the connection was lost"
            raise TransportFailure(f"SFTP with {self._host} failed: {why}.") from None


def _raw(path: str) -> bytes:
    return path.encode(errors="surrogateescape")


def _attributes(message: paramiko.Message, name: str = "", long_name: str = "") -> paramiko.SFTPAttributes:
    attributes: Any = paramiko.SFTPAttributes()
    attributes._unpack(message)
    attributes.filename = name
    attributes.longname = long_name
    return attributes  # type: ignore[no-any-return]
