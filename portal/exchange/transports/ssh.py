"""Signs in to an SSH server. Nothing is said to one whose host key is not the pinned one."""

import io
import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import paramiko
from cryptography.hazmat.primitives import serialization
from django.conf import settings
from paramiko.ssh_exception import IncompatiblePeer

from portal.exchange.models import Transport
from portal.exchange.transports.deadlines import Deadline, step_seconds
from portal.exchange.transports.failures import SignInRefused, TransportFailure, UntrustedHost, describe
from portal.exchange.transports.network import permitted_addresses

# paramiko logs a traceback for each failure that it also raises.
logging.getLogger("paramiko").setLevel(logging.CRITICAL)

_RSA_ALGORITHMS = ("rsa-sha2-512", "rsa-sha2-256", "ssh-rsa")
_SHA1_HOST_KEYS = ("ssh-rsa", "ssh-dss")


@dataclass(frozen=True, slots=True)
class Account:
    username: str
    password: str = field(repr=False)
    private_key: str = field(repr=False)


class _Session(paramiko.Transport):
    """Remembers what the server offered, which paramiko does not say when they cannot agree."""

    offered: dict[str, Any]

    def _really_parse_kex_init(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        offered: dict[str, Any] = super()._really_parse_kex_init(*args, **kwargs)  # type: ignore[misc]
        self.offered = offered
        return offered


@contextmanager
def signed_in(transport: Transport, account: Account, limit: Deadline) -> Iterator[paramiko.Transport]:
    """A server may want the key, the password, or both in either order. The password is given once at most."""
    with _trusted_session(transport, limit) as session:
        _offer_key(session, account)
        hung_up_on_key = account.private_key and account.password and not session.is_active()
        if not hung_up_on_key:
            _finish_with_password(session, account)
            _require_signed_in(session, transport, account)
            yield session
            return
    with _trusted_session(transport, limit) as session:
        _finish_with_password(session, account)
        _require_signed_in(session, transport, account)
        yield session


def _offer_key(session: paramiko.Transport, account: Account) -> None:
    if account.private_key and not session.is_authenticated():
        with _refusal_allowed(paramiko.SSHException, EOFError, ConnectionError):
            session.auth_publickey(account.username, load_key(account.private_key))


def _finish_with_password(session: paramiko.Transport, account: Account) -> None:
    if account.password and not session.is_authenticated():
        with _refusal_allowed(paramiko.AuthenticationException):
            still_wanted = session.auth_password(account.username, account.password)
            if "publickey" in (still_wanted or ()):
                _offer_key(session, account)


@contextmanager
def _refusal_allowed(*refusals: type[Exception]) -> Iterator[None]:
    """paramiko reports a server's silence as a refusal too, which would send an admin looking for a wrong password."""
    try:
        yield
    except refusals as error:
        if "timeout" in str(error).lower():
            raise TimeoutError from None


def _require_signed_in(session: paramiko.Transport, transport: Transport, account: Account) -> None:
    if session.is_authenticated():
        return
    given = (("key", account.private_key), ("password", account.password))
    tried = " and ".join(word for word, value in given if value)
    problem = f"{transport.host} did not accept the {tried} of {account.username}."
    if account.private_key and isinstance(load_key(account.private_key), paramiko.RSAKey):
        signatures = getattr(session, "server_extensions", {}).get("server-sig-algs", b"")
        if b"rsa-sha2" not in signatures:
            problem += (
                " It seems to take RSA keys only with SHA-1 signatures, which are no longer safe."
                " Use an Ed25519 or ECDSA key, or ask its owner to allow rsa-sha2-256."
            )
    raise SignInRefused(problem)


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
    limit.require_time()
    problem = "is not the pinned one" if transport.host_fingerprint else "is not pinned yet"
    raise UntrustedHost(
        f"The host key of {transport.host} {problem}, so Ackline did not sign in. It shows {offered}. "
        "Check that with the server's owner before you trust it.",
        offered,
    )


def _handshake(transport: Transport, declined: list[str], limit: Deadline) -> paramiko.Transport:
    timeout = settings.TRANSPORT_TIMEOUT_SECONDS
    session = _Session(_connect(transport.host, transport.port, limit), disabled_algorithms={"keys": declined})
    session.banner_timeout = session.handshake_timeout = session.auth_timeout = timeout
    try:
        session.start_client(timeout=timeout)
        # `start_client` returns quietly when its time is up; this raises.
        session.get_remote_server_key()
    except IncompatiblePeer as error:
        session.close()
        if declined or not hasattr(session, "offered"):
            raise
        raise TransportFailure(_disagreement(transport.host, session.offered, error)) from None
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
            # Each small request waits for its answer, so none is worth holding back.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            limit.watch(connection)
            return connection
    raise TransportFailure(f"Could not connect to {host} on port {port}: {problem}.")


def _disagreement(host: str, offered: dict[str, Any], error: IncompatiblePeer) -> str:
    exchanges = [name for name in offered["kex_algo_list"] if not name.startswith(("ext-info-", "kex-strict-"))]
    host_keys = offered["server_key_algo_list"]
    if all("sha1" in name for name in exchanges):
        weak, cure = f"key exchange ({_listed(exchanges)})", "diffie-hellman-group14-sha256"
    elif all(name in _SHA1_HOST_KEYS for name in host_keys):
        weak, cure = f"host key signatures ({_listed(host_keys)})", "rsa-sha2-256"
    else:
        return f"{host} and Ackline have no algorithm in common: {describe(error)}. Ask its owner for current ones."
    return f"{host} offers only SHA-1 {weak}, and SHA-1 is no longer safe. Ask its owner to allow {cure} or newer."


def _listed(names: list[str]) -> str:
    return "".join(filter(str.isprintable, ", ".join(names)))[:200]


def load_key(stored: str) -> paramiko.PKey:
    public = serialization.load_ssh_private_key(stored.encode(), None).public_key()
    kind = public.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH).split()[0].decode()
    for key_class in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        if kind in key_class.identifiers():
            return key_class.from_private_key(io.StringIO(stored))
    raise ValueError(kind)
