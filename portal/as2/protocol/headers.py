"""The HTTP headers that say whom a message is from and for, and what answer it wants."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from email.utils import formatdate, quote, unquote

from portal.as2.protocol.algorithms import digest_named, spelled
from portal.as2.protocol.errors import Unacceptable
from portal.as2.protocol.mime import Entity

AS2_ID = re.compile(r"[ -~]{1,128}")
_MESSAGE_ID = re.compile(r"[ -~]{1,998}")


@dataclass(frozen=True, slots=True)
class Heading:
    """`message_id` is exactly as it came, and `digests` are in the sender's order and spelling."""

    sender: str
    receiver: str
    message_id: str
    wants_mdn: bool = False
    wants_signature: bool = False
    digests: tuple[str, ...] = ()
    mdn_url: str = ""


def read_heading(headers: Mapping[str, str]) -> Heading:
    """`headers` are under lower-case names."""
    sender = _unquoted(headers.get("as2-from", ""))
    receiver = _unquoted(headers.get("as2-to", ""))
    message_id = headers.get("message-id", "")
    if not (AS2_ID.fullmatch(sender) and AS2_ID.fullmatch(receiver) and _MESSAGE_ID.fullmatch(message_id)):
        raise Unacceptable("An AS2 message needs the headers AS2-From, AS2-To and Message-ID, in plain ASCII.")
    options = {}
    for option in headers.get("disposition-notification-options", "")[:1000].split(";"):
        name, _, values = option.partition("=")
        options[name.strip().lower()] = [value.strip(' "') for value in values.split(",")]
    mdn_url = headers.get("receipt-delivery-option", "")
    return Heading(
        sender,
        receiver,
        message_id,
        wants_mdn="disposition-notification-to" in headers or bool(mdn_url),
        wants_signature="pkcs7-signature" in map(str.lower, options.get("signed-receipt-protocol", [])),
        digests=tuple(filter(digest_named, options.get("signed-receipt-micalg", []))),
        mdn_url=mdn_url,
    )


def http_headers(entity: Entity, sender: str, receiver: str, message_id: str, subject: str) -> dict[str, str]:
    """The outermost entity's headers travel as HTTP's own."""
    return {
        "AS2-Version": "1.1",
        "AS2-From": quoted(sender),
        "AS2-To": quoted(receiver),
        "Message-ID": message_id,
        "Subject": subject,
        "Date": formatdate(usegmt=True),
        "MIME-Version": "1.0",
        **{name.title(): value for name, value in entity.headers.items()},
    }


def mdn_request(contact: str, digest: str, url: str = "") -> dict[str, str]:
    """Asks for a signed MDN: at `url`, or else in the response."""
    options = f"signed-receipt-protocol=optional, pkcs7-signature; signed-receipt-micalg=optional, {spelled(digest)}"
    headers = {"Disposition-Notification-To": contact, "Disposition-Notification-Options": options}
    return {**headers, "Receipt-Delivery-Option": url} if url else headers


def bare(message_id: str) -> str:
    """Products add and drop the angle brackets, so ids are matched without them."""
    return message_id.strip("<> ")


def quoted(as2_id: str) -> str:
    return f'"{quote(as2_id)}"' if re.search(r'[ "\\]', as2_id) else as2_id


def _unquoted(text: str) -> str:
    return unquote(text) if text.startswith('"') else text
