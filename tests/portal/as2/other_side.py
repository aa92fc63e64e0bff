"""The other side of an exchange: pyas2lib and `openssl cms`, with keys for both ends."""

import functools
import importlib
import re
import subprocess
from datetime import UTC, datetime
from unittest import mock

from portal.as2.protocol import mime
from portal.as2.protocol.certificates import make_identity
from portal.as2.protocol.unpacking import Policy
from tests.support import needs

US = "TINDALE-AS2"
THEM = "Millbrook Stores"


def _import_pyas2lib():
    """oscrypto's pattern for OpenSSL's version allows one digit in each place, so it misses 3.0.10 and later."""
    search = re.search

    def lenient(pattern, *rest):
        return search(pattern.replace(r"\d\.\d\.\d[", r"\d\.\d+\.\d+[") if isinstance(pattern, str) else pattern, *rest)

    with mock.patch("re.search", lenient):
        return importlib.import_module("pyas2lib")


pyas2lib = _import_pyas2lib()


@functools.cache
def identity(name):
    return make_identity(name, datetime.now(UTC))


def policy(**changes):
    values = {"identities": [identity(US)], "pinned": [identity(THEM).certificate], "most_bytes": 1_000_000}
    return Policy(**values | changes)


def key_file(own):
    return own.key_pem.encode() + own.certificate.pem


@functools.cache
def organisation(key=THEM, as2_id=THEM, mdn_url=None):
    both = key_file(identity(key))
    return pyas2lib.Organization(as2_id, sign_key=both, decrypt_key=both, mdn_url=mdn_url)


def ackline(key=US, **options):
    """How pyas2lib knows us."""
    pem = identity(key).certificate.pem
    usual = {"sign": True, "encrypt": True, "enc_alg": "aes_256_cbc", "mdn_mode": "SYNC", "mdn_digest_alg": "sha256"}
    return pyas2lib.Partner(US, verify_cert=pem, encrypt_cert=pem, validate_certs=False, **usual | options)


def their_message(content, *, sender=None, **options):
    message = pyas2lib.Message(sender or organisation(), ackline(**options))
    data = content if isinstance(content, bytes) else content.encode()
    message.build(data, "order.edi", content_type="application/edi-x12")
    return message


def http_of(message):
    """The headers and body of pyas2lib's message or MDN."""
    return {name: " ".join(value.split()) for name, value in message.headers.items()}, message.content


def entity_of(message):
    return mime.from_http(*http_of(message))


def flat(headers, body):
    return mime.build(dict(headers), body).raw


def they_receive(headers, body, *, receiver=None, is_repeat=False, **options):
    """Returns pyas2lib's status, the content that it found, and its MDN."""
    message = pyas2lib.Message()
    status, _, mdn = message.parse(
        flat(headers, body),
        find_org_cb=lambda name: (receiver or organisation()) if name == THEM else None,
        find_partner_cb=lambda name: ackline(**options) if name == US else None,
        find_message_cb=lambda *ids: is_repeat,
    )
    return status, message.content if status == "processed" else None, mdn


def they_read_mdn(headers, body, message):
    """pyas2lib's verdict, for which it checks the signature and the MIC."""
    return pyas2lib.Mdn().parse(flat(headers, body), lambda sent, _: message if sent == message.message_id else None)


class OpenSsl:
    def __init__(self, folder):
        self.folder = folder
        for name, own in (("us", identity(US)), ("them", identity(THEM))):
            (folder / f"{name}.pem").write_bytes(key_file(own))

    def __call__(self, arguments, data=b""):
        command = [needs.program("openssl"), *arguments.split()]
        done = subprocess.run(command, input=data, capture_output=True, cwd=self.folder, timeout=60)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout
