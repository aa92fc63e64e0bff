"""One POST to a partner, through the address guard and under a deadline."""

import ssl
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import httpx

from portal.as2.protocol import mdn, mime
from portal.as2.protocol.mime import Entity
from portal.exchange.transports import webhook
from portal.exchange.transports.deadlines import Deadline, OnProgress, deadline, step_seconds
from portal.exchange.transports.failures import DocumentRefused, TransportFailure, describe
from portal.exchange.transports.network import permitted_addresses

_PIECE_BYTES = 64 * 1024
# A partner may do all its work before it answers with a synchronous MDN.
_READ_TIMEOUTS = 4
# Answers that may be about the one message. Any other is about the server.
_MESSAGE_STATUSES = (400, 409, 413, 415, 422, 500)


@dataclass(frozen=True, slots=True)
class Answer:
    host: str
    status: int
    entity: Entity

    def require_success(self) -> None:
        if 200 <= self.status < 300:
            return
        answered = f"{self.host} answered {self.status} {httpx.codes.get_reason_phrase(self.status)}".strip()
        if 300 <= self.status < 400:
            raise TransportFailure(f"{answered}. Redirects are not followed: enter the final address.")
        if self.status in _MESSAGE_STATUSES:
            raise DocumentRefused(f"{answered}. Ask the partner what its log shows.")
        if self.status in (401, 403):
            raise TransportFailure(
                f"{answered}. Ask whether the partner has set up our AS2 id, and admits our address."
            )
        if self.status in (404, 405):
            raise TransportFailure(f"{answered}. Check the path in the partner's address.")
        raise TransportFailure(f"{answered}.")


def post(address: str, headers: Mapping[str, str], body: bytes, on_progress: OnProgress | None = None) -> Answer:
    url = httpx.URL(address)
    host = url.raw_host.decode()
    # Some products refuse a chunked request.
    sent = {**headers, "Host": url.netloc.decode(), "User-Agent": "Ackline", "Content-Length": str(len(body))}
    sent["Accept-Encoding"] = "identity"
    timeout = httpx.Timeout(step_seconds(), read=step_seconds() * _READ_TIMEOUTS)
    trust = webhook.trust() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # No proxy from the environment: it would do its own look-up, past the guard.
    client = httpx.Client(verify=trust, trust_env=False, follow_redirects=False, timeout=timeout)
    problem = ""
    with client, deadline(url.host, on_progress=on_progress) as limit:
        for each in permitted_addresses(host, port_of(url)):
            target = url.copy_with(host=each)
            # The server's certificate is still checked against the name.
            named = {"sni_hostname": host, "trace": limit.trace}
            try:
                with client.stream(
                    "POST", target, content=_pieces(body, limit), headers=sent, extensions=named
                ) as reply:
                    return Answer(url.host, reply.status_code, mime.from_http(reply.headers, _beginning(reply)))
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                # That one address spoke bad HTTPS says more than that another was closed.
                if not problem or "SSL" in str(error):
                    problem = _why_no_connection(url, error)
            except httpx.HTTPError as error:
                raise TransportFailure(f"{url.host} gave no usable answer: {describe(error)}.") from None
        raise TransportFailure(problem)


def port_of(url: httpx.URL) -> int:
    return url.port or (443 if url.scheme == "https" else 80)


def _pieces(body: bytes, limit: Deadline) -> Iterator[bytes]:
    for start in range(0, len(body), _PIECE_BYTES):
        yield body[start : start + _PIECE_BYTES]
        limit.moved(_PIECE_BYTES)


def _beginning(reply: httpx.Response) -> bytes:
    """Enough for any MDN. Nothing is decompressed, so a small answer cannot become a large one."""
    body = bytearray()
    for piece in reply.iter_raw():
        body += piece
        if len(body) > mdn.MOST_BYTES:
            break
    return bytes(body)


def _why_no_connection(url: httpx.URL, error: httpx.HTTPError) -> str:
    place = f"{url.host} on port {port_of(url)}"
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            f"Reached {place}, but its HTTPS certificate is expired, for another name, or from an unknown authority. "
            "To trust a private authority, add it to ACKLINE_WEBHOOK_CA_FILE."
        )
    if "SSL" in str(error):
        return f"Reached {place}, but could not agree on HTTPS. Check whether the address should start with http://."
    return f"Could not connect to {place}: {describe(error)}. The partner's firewall may have to admit our address."
