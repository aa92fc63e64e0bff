"""Posts a document over HTTPS, signed with an HMAC of its id, the time and its body."""

import base64
import hmac
import logging
import secrets
import ssl
import time
from collections.abc import Mapping

import httpx
from django.conf import settings

from portal.exchange.models import Transport
from portal.exchange.transports.deadlines import deadline, step_seconds
from portal.exchange.transports.encryption import unseal
from portal.exchange.transports.failures import DocumentRefused, TransportFailure, describe
from portal.exchange.transports.network import permitted_addresses

# httpx logs each URL, and a webhook's path is often a secret.
logging.getLogger("httpx").setLevel(logging.WARNING)

_PREFIX = "whsec_"
_TIMEOUTS_IN_ALL = 4
# Answers that are about the receiver, not about the one document.
_RECEIVER_STATUSES = (401, 403, 404, 405, 408, 410, 429, 502, 503, 504)


def new_signing_secret() -> str:
    return _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signature(secret: str, message_id: str, timestamp: str, body: bytes) -> str:
    key = base64.b64decode(secret.removeprefix(_PREFIX))
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()


def post(transport: Transport, message_id: str, body: bytes, headers: Mapping[str, str]) -> int:
    """Returns the status, which is a success: anything else raises."""
    url = httpx.URL(transport.url)
    timestamp = str(int(time.time()))
    if url.scheme != "https":
        raise TransportFailure("A webhook's address must start with https://.")
    signed = {
        **headers,
        "Host": url.netloc.decode(),
        "User-Agent": "Ackline",
        "Idempotency-Key": message_id,
        "Webhook-Id": message_id,
        "Webhook-Timestamp": timestamp,
        "Webhook-Signature": signature(unseal(transport.sealed_secrets).signing_secret, message_id, timestamp, body),
    }
    status = _send(url, body, signed)
    answered = f"{url.host} answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if 300 <= status < 400:
        raise TransportFailure(f"{answered}. Redirects are not followed: enter the final address.")
    if not 200 <= status < 300:
        failure = TransportFailure if status in _RECEIVER_STATUSES else DocumentRefused
        raise failure(f"{answered}.")
    return status


def _send(url: httpx.URL, body: bytes, headers: Mapping[str, str]) -> int:
    host = url.raw_host.decode()
    problem = ""
    # No proxy from the environment: it would do its own look-up, past the check.
    timeout = step_seconds()
    client = httpx.Client(verify=trust(), trust_env=False, follow_redirects=False, timeout=timeout)
    with client, deadline(url.host, timeout * _TIMEOUTS_IN_ALL) as limit:
        for address in permitted_addresses(host, url.port or 443):
            # The certificate is still checked against the name.
            target = url.copy_with(host=address)
            named = {"sni_hostname": host, "trace": limit.trace}
            try:
                # Streamed, because the answer's body is not wanted and could be of any size.
                with client.stream("POST", target, content=body, headers=headers, extensions=named) as response:
                    return response.status_code
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                problem = describe(error)
            except httpx.HTTPError as error:
                raise TransportFailure(f"{url.host} gave no usable answer: {describe(error)}.") from None
        raise TransportFailure(f"Could not connect to {url.host}: {problem}.")


def trust() -> ssl.SSLContext:
    context = httpx.create_ssl_context(trust_env=False)
    if settings.WEBHOOK_CA_FILE:
        try:
            context.load_verify_locations(settings.WEBHOOK_CA_FILE)
        except OSError as error:
            raise TransportFailure(f"ACKLINE_WEBHOOK_CA_FILE could not be read: {describe(error)}.") from None
    return context
