"""Folders on an SFTP server. Nothing is said to a server whose host key is not the pinned one."""

import io
import logging
import posixpath
import socket
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from django.conf import settings

from portal.exchange.models import Transport
from portal.exchange.transports.deadlines import Deadline, OnProgress, deadline, step_seconds
from portal.exchange.transports.encryption import Secrets, unseal
from portal.exchange.transports.failures import TransportFailure, UntrustedHost, describe
from portal.exchange.transports.folders import Entry, Folder
from portal.exchange.transports.network import permitted_addresses

# paramiko logs a traceback for each failure that it also raises.
logging.getLogger("paramiko").setLevel(logging.CRITICAL)

_RSA_ALGORITHMS = ("rsa-sha2-512", "rsa-sha2-256", "ssh-rsa")


class SftpFolder(Folder):
    def __init__(self, client: paramiko.SFTPClient, path: str, limit: Deadline) -> None:
        self.limit = limit
        self.client = client
        self.path = path

    def entries(self) -> list[Entry]:
        return [
            _entry(each.filename, each)
            for each in self.client.listdir_attr(self.path)
            if stat.S_IFMT(each.st_mode or 0) in (stat.S_IFREG, 0) and "/" not in each.filename
        ]

    def entry(self, name: str) -> Entry:
        return _entry(name, self.client.stat(self._at(name)))

    def read(self, name: str, size: int) -> bytes:
        with self.client.open(self._at(name), "rb") as file:
            file.prefetch(size, max_concurrent_requests=32)
            return file.read(size)

    def write(self, name: str, content: bytes) -> None:
        self.client.putfo(io.BytesIO(content), self._at(name), confirm=True)

    def rename(self, name: str, new_name: str) -> None:
        old = self._at(name)
        new = self._at(new_name)
        try:
            self.client.posix_rename(old, new)
        except (FileNotFoundError, TimeoutError):
            raise
        except OSError:
            # Servers without OpenSSH's extension have only a rename that will not overwrite.
            self.client.stat(old)
            with suppress(OSError):
                self.client.remove(new)
            self.client.rename(old, new)

    def remove(self, name: str) -> None:
        self.client.remove(self._at(name))

    def make_folder(self, name: str) -> None:
        try:
            self.client.stat(self._at(name))
        except FileNotFoundError:
            self.client.mkdir(self._at(name))

    def _at(self, name: str) -> str:
        self.limit.progress()
        return posixpath.join(self.path, name)


def _entry(name: str, attributes: paramiko.SFTPAttributes) -> Entry:
    return Entry(name, attributes.st_size or 0, attributes.st_mtime or 0)


@contextmanager
def open_folder(transport: Transport, path: str, *, on_progress: OnProgress | None = None) -> Iterator[Folder]:
    secrets = unseal(transport.sealed_secrets)
    with deadline(transport.host, on_progress=on_progress) as limit:
        try:
            with _trusted_session(transport, limit) as session:
                _sign_in(session, transport, secrets)
                channel = session.open_session(timeout=settings.TRANSPORT_TIMEOUT_SECONDS)
                channel.settimeout(settings.TRANSPORT_TIMEOUT_SECONDS)
                channel.invoke_subsystem("sftp")
                yield SftpFolder(paramiko.SFTPClient(channel), path, limit)
        except (OSError, EOFError, paramiko.SSHException, paramiko.SFTPError) as error:
            raise TransportFailure(f"SFTP with {transport.host} failed: {describe(error)}.") from None


def _trusted_session(transport: Transport, limit: Deadline) -> paramiko.Transport:
    """A server has a key of each type and shows one at a time, so the pinned one may not come first."""
    session = _handshake(transport, [], limit)
    offered = session.get_remote_server_key().fingerprint
    declined: list[str] = []
    with suppress(paramiko.SSHException, EOFError, OSError):
        while (key := session.get_remote_server_key()).fingerprint != transport.host_fingerprint:
            session.close()
            if not transport.host_fingerprint or key.get_name() in declined:
                break
            declined += _RSA_ALGORITHMS if key.get_name() in _RSA_ALGORITHMS else [key.get_name()]
            session = _handshake(transport, declined, limit)
        else:
            return session
    problem = "is not the pinned one" if transport.host_fingerprint else "is not pinned yet"
    raise UntrustedHost(
        f"The host key of {transport.host} {problem}, so Ackline did not sign in. It shows {offered}. "
        "Check that with the server's owner before you trust it.",
        offered,
    )


def _handshake(transport: Transport, declined: list[str], limit: Deadline) -> paramiko.Transport:
    timeout = settings.TRANSPORT_TIMEOUT_SECONDS
    session = paramiko.Transport(
        _connect(transport.host, transport.port, limit), disabled_algorithms={"keys": declined}
    )
    session.banner_timeout = session.handshake_timeout = session.auth_timeout = timeout
    try:
        session.start_client(timeout=timeout)
        # `start_client` returns quietly when its time is up; this raises.
        session.get_remote_server_key()
    except BaseException:
        session.close()
        raise
    return session


def _connect(host: str, port: int, limit: Deadline) -> socket.socket:
    problem = ""
    for address in permitted_addresses(host, port):
        limit.require_time()
        try:
            connection = socket.create_connection((address, port), step_seconds())
        except OSError as error:
            problem = describe(error)
        else:
            limit.watch(connection)
            return connection
    raise TransportFailure(f"Could not connect to {host} on port {port}: {problem}.")


def _sign_in(session: paramiko.Transport, transport: Transport, secrets: Secrets) -> None:
    """Some servers want the key and then the password."""
    if secrets.private_key:
        with suppress(paramiko.AuthenticationException):
            session.auth_publickey(transport.username, _load(secrets.private_key))
    if secrets.password and not session.is_authenticated():
        with suppress(paramiko.AuthenticationException):
            session.auth_password(transport.username, secrets.password)
    if not session.is_authenticated():
        tried = " and ".join(
            word for word, value in (("key", secrets.private_key), ("password", secrets.password)) if value
        )
        raise TransportFailure(f"{transport.host} did not accept the {tried} of {transport.username}.")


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
        _load(stored)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise ValueError(
            "This is not an Ed25519, ECDSA or RSA private key in OpenSSH or PEM format, or its passphrase is wrong."
        ) from None
    return stored


def _load(stored: str) -> paramiko.PKey:
    public = serialization.load_ssh_private_key(stored.encode(), None).public_key()
    kind = public.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH).split()[0].decode()
    for key_class in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        if kind in key_class.identifiers():
            return key_class.from_private_key(io.StringIO(stored))
    raise ValueError(kind)
