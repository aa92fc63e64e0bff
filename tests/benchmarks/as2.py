"""Opening and refusing AS2 messages"""

import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

from portal.as2.protocol import ber, compression, mime
from portal.as2.protocol.errors import Unacceptable
from portal.as2.protocol.unpacking import unpack
from portal.core.limits import FILE_BYTES
from tests.benchmarks.measuring import Figure, medians
from tests.portal.as2.other_side import OpenSsl, policy


def _open(body):
    lenient = policy(most_bytes=FILE_BYTES, require_encryption=False)
    return unpack(mime.from_http({"Content-Type": "application/pkcs7-mime"}, body), lenient)


def _refuse(body):
    with suppress(Unacceptable):
        _open(body)
        raise AssertionError("It was taken")


def run():
    with tempfile.TemporaryDirectory() as folder:
        openssl = OpenSsl(Path(folder))
        entity = b"Content-Type: application/edi-x12\r\n\r\n" + b"PO1*1*10~\n" * 1_000_000
        signed = openssl("cms -sign -binary -signer them.pem", entity)
        whole = openssl("cms -encrypt -binary -outform DER -aes256 -recip us.pem", signed)
        streamed = openssl("cms -encrypt -binary -outform DER -aes256 -stream -recip us.pem", signed)
    hostile = {
        "nested a million deep": b"\x30\x80" * 1_000_000,
        "in empty pieces": b"\x30\x80\x24\x80" + b"\x04\0" * ber.MOST_PIECES * 10,
        "that inflates to 200 MB": compression.compress(bytes(200_000_000)),
    }
    refusals = {name: partial(_refuse, body) for name, body in hostile.items()}
    times = medians(3, whole=partial(_open, whole), streamed=partial(_open, streamed), **refusals)
    yield Figure("10 MB, signed and encrypted: time to open", times["whole"] * 1000, "ms")
    yield Figure("The same as BER in pieces: as long as in one piece", times["streamed"] / times["whole"], at_most=2)
    # The largest message has 70 MB, and a refusal should cost no more than that one would.
    for name in hostile:
        yield Figure(f"Refusing a message {name}: as long as opening 10 MB", times[name] / times["whole"], at_most=7)
