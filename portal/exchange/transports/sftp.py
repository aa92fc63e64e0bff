"""Folders on an SFTP server. Many servers forbid `stat` or renaming, so only what is needed is asked."""

import posixpath
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from django.conf import settings

from portal.exchange.models import Transport
from portal.exchange.transports import ssh
from portal.exchange.transports.deadlines import Deadline, OnProgress, deadline
from portal.exchange.transports.encryption import unseal
from portal.exchange.transports.failures import TransportFailure, describe
from portal.exchange.transports.folders import PROCESSED, Download, Entry, Folder
from portal.exchange.transports.sftp_client import Client


class SftpFolder(Folder):
    may_give_once = True

    def __init__(
        self,
        client: paramiko.SFTPClient,
        path: str,
        limit: Deadline | None = None,
        connect: Callable[[], paramiko.SFTPClient] | None = None,
    ) -> None:
        self.client = client
        self.path = path
        self._limit = limit or Deadline("the server")
        self._connect = connect
        self._requests = Client(client, self._limit)

    def reconnect(self) -> bool:
        if not self._connect:
            return False
        self.client = self._connect()
        self._requests = Client(self.client, self._limit)
        return True

    def entries(self) -> list[Entry]:
        try:
            listed = self._requests.listing(self.path)
        except FileNotFoundError:
            # Some servers say this of an empty folder too.
            if not self._is_there():
                raise
            return []
        return [_entry(each.filename, each) for each in listed if _is_file(each)]

    def _is_there(self) -> bool:
        """Whether the server shows the folder in another way. In doubt it does not: its name may be mistyped."""
        path = posixpath.normpath(self.path)
        if path in (".", "/"):
            return True
        parent, name = posixpath.split(path)
        with suppress(OSError):
            for each in self._requests.listing(parent or "."):
                if each.filename == name and _may_be_folder(each):
                    return True
        try:
            return _may_be_folder(self._requests.stat(path))
        except OSError:
            return False
        except TransportFailure:
            # Some servers forbid a request by hanging up.
            if not self.reconnect():
                raise
            return False

    def entry(self, name: str) -> Entry:
        return _entry(name, self._requests.stat(self._at(name)))

    def read(self, name: str, size: int) -> bytes:
        with self.download(Entry(name, size, 0), size) as download:
            if download.failure:
                raise download.failure
            return download.content

    @contextmanager
    def download(self, entry: Entry, most: int) -> Iterator[Download]:
        handle = self._requests.open_to_read(self._at(entry.name))
        # If the caller fails to store the bytes, the file is not closed: that may be what deletes it.
        download = self._read_to_end(handle, entry, most)
        yield download
        if not isinstance(download.failure, TransportFailure):
            with suppress(OSError):
                self._requests.close(handle)

    def _read_to_end(self, handle: bytes, entry: Entry, most: int) -> Download:
        content = bytearray()
        try:
            for chunk in self._requests.chunks(handle, entry.size):
                content += chunk
                if len(content) >= most:
                    del content[most:]
                    break
        except (OSError, TransportFailure) as failure:
            return Download(bytes(content), failure)
        return Download(bytes(content))

    def write(self, name: str, content: bytes) -> None:
        self._requests.upload(self._at(name), content)

    def rename(self, name: str, new_name: str) -> None:
        old = self._at(name)
        new = self._at(new_name)
        with suppress(OSError):
            return self._requests.rename_over(old, new)
        # Servers without OpenSSH's extension have only a rename that will not overwrite.
        try:
            self._requests.rename(old, new)
        except OSError as refusal:
            if isinstance(refusal, FileNotFoundError) or not self._exists(new) or not self._exists(old):
                raise
            self._requests.remove(new)
            self._requests.rename(old, new)
        return None

    def remove(self, name: str) -> None:
        self._requests.remove(self._at(name))

    def make_folder(self, name: str) -> None:
        if not self._exists(self._at(name)):
            self._requests.make_folder(self._at(name))

    def _exists(self, path: str) -> bool:
        with suppress(OSError):
            self._requests.stat(path)
            return True
        folder, name = posixpath.split(path)
        with suppress(OSError):
            return any(each.filename == name for each in self._requests.listing(folder or "."))
        return False

    def _at(self, name: str) -> str:
        return posixpath.join(self.path, name)


def _is_file(attributes: paramiko.SFTPAttributes) -> bool:
    name = attributes.filename
    if "/" in name or name in ("", ".", ".."):
        return False
    if kind := stat.S_IFMT(attributes.st_mode or 0):
        return kind == stat.S_IFREG
    # The server gives no type, but its line for people may start as `ls -l` would.
    line = "" if attributes.longname == name else attributes.longname
    return name != PROCESSED and not line.startswith(("drw", "dr-", "d--", "lrw"))


def _may_be_folder(attributes: paramiko.SFTPAttributes) -> bool:
    """A server may give no type."""
    return stat.S_IFMT(attributes.st_mode or 0) in (stat.S_IFDIR, 0)


def _entry(name: str, attributes: paramiko.SFTPAttributes) -> Entry:
    return Entry(name, attributes.st_size or 0, attributes.st_mtime or 0)


@contextmanager
def open_folder(
    transport: Transport, path: str, *, to_send: bool = False, on_progress: OnProgress | None = None
) -> Iterator[Folder]:
    account = _account(transport, to_send=to_send)
    with deadline(transport.host, on_progress=on_progress) as limit, _failing(transport), ExitStack() as sessions:

        def connect() -> paramiko.SFTPClient:
            """Every connection of an exchange is under its one deadline."""
            with _failing(transport):
                sessions.close()
                limit.let_go()
                session = sessions.enter_context(ssh.signed_in(transport, account, limit))
                channel = session.open_session(timeout=settings.TRANSPORT_TIMEOUT_SECONDS)
                channel.settimeout(settings.TRANSPORT_TIMEOUT_SECONDS)
                channel.invoke_subsystem("sftp")
                return paramiko.SFTPClient(channel)

        yield SftpFolder(connect(), path, limit, connect)


@contextmanager
def _failing(transport: Transport) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
        raise TransportFailure(f"SFTP with {transport.host} failed: {describe(error)}.") from None


def _account(transport: Transport, *, to_send: bool) -> ssh.Account:
    secrets = unseal(transport.sealed_secrets)
    if to_send and transport.outgoing_username:
        return ssh.Account(transport.outgoing_username, secrets.outgoing_password, secrets.outgoing_private_key)
    return ssh.Account(transport.username, secrets.password, secrets.private_key)


def unlocked_key(text: str, passphrase: str) -> str:
    """A key in any usual format, as the one that is stored. Raises ValueError with words for a form."""
    data = text.strip().replace("\r\n", "\n").encode() + b"\n"
    password = passphrase.encode() or None
    load = serialization.load_ssh_private_key if b"OPENSSH" in data[:60] else serialization.load_pem_private_key
    try:
        key = load(data, password)
        stored = key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
        ).decode()
        ssh.load_key(stored)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise ValueError(
            "This is not an Ed25519, ECDSA or RSA private key in OpenSSH or PEM format, or its passphrase is wrong."
        ) from None
    return stored
