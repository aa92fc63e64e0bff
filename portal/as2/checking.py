"""“Test connection”: takes the steps of a real delivery one by one, and stops at the first that fails."""

from collections.abc import Iterator
from contextlib import contextmanager

import httpx

from portal.as2 import addresses, keys, posting, sending, verdicts
from portal.as2.models import Pair
from portal.as2.protocol import packing
from portal.exchange.models import Transport
from portal.exchange.transports.connections import Check
from portal.exchange.transports.failures import TransportFailure
from portal.exchange.transports.network import permitted_addresses

_TEXT = b"This is a test of the AS2 connection. It holds no document, and needs no action.\r\n"
_FILE_NAME = "connection-test.txt"
_CONTENT_TYPE = "text/plain"


def check(transport: Transport) -> list[Check]:
    checks = []
    try:
        for words in _steps(Pair.of(transport)):
            checks.append(Check(passed=True, words=words))
    except TransportFailure as failure:
        checks.append(Check(passed=False, words=str(failure)))
    return checks


@contextmanager
def _step(name: str) -> Iterator[None]:
    try:
        yield
    except TransportFailure as failure:
        raise TransportFailure(f"{name}: {failure}") from None


def _steps(pair: Pair) -> Iterator[str]:
    with _step("Certificates"):
        wrapping = keys.wrapping_for(pair)
        keys.policy_for(pair)
    yield "Certificates: ours and the partner's are valid."

    url = httpx.URL(pair.url)
    with _step("Address"):
        permitted_addresses(url.raw_host.decode(), posting.port_of(url))
    yield f"Address: {url.host} was found, and Ackline may reach it."

    message_id = addresses.new_message_id()
    packed = packing.pack(_TEXT, _FILE_NAME, wrapping, _CONTENT_TYPE)
    headers = sending.headers_for(packed.entity, pair, message_id, "Connection test")
    with _step("Connection"):
        answer = posting.post(pair.url, headers, packed.entity.body)
    yield f"Connection: sent a test message, and {url.host} answered."

    with _step("The partner's answer"):
        report = sending.report_in(answer, message_id)
        if not report:
            raise TransportFailure(
                "It holds no MDN. Check that this is the partner's AS2 address. "
                "If the partner gives only asynchronous MDNs, the first document will show whether they arrive."
            )
        forms = packing.hashed_forms(_TEXT, _FILE_NAME, _CONTENT_TYPE)
        verdict = verdicts.judge(answer.entity, report, pair, forms, was_signed=pair.sign)
        if not verdict.is_delivery:
            remark = f" It wrote: “{report.text}”" if report.text and not report.is_positive else ""
            raise TransportFailure(verdict.words + remark)
    yield f"Receipt: {verdict.words}"
