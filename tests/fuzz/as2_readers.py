"""Feeds mutated messages, MDNs and certificates to AS2's readers.

A reader may refuse its input and do nothing else: no other exception, and no content that was not signed. Each layer is
also mutated bare, since a mutated ciphertext seldom gets as far as what is inside it.
"""

import random
from collections import Counter
from contextlib import suppress

from portal.as2.protocol import compression, envelopes, headers, mdn, mime, packing, signatures
from portal.as2.protocol.certificates import BadFile, read_certificates
from portal.as2.protocol.errors import Unacceptable
from portal.as2.protocol.unpacking import unpack
from tests.portal.as2.other_side import THEM, US, identity, policy

CONTENT = b"ISA*00*~GS*PO~ST*850*0001~SE*2*0001~GE*1~IEA*1~"
_INNER = b"Content-Type: application/edi-x12\r\n\r\n" + CONTENT
_CMS_HEAD = b"Content-Type: application/pkcs7-mime\r\n\r\n"
_TOKENS = b"""\x30\x80 \x24\x80 \xa0\x80 \0\0 \x84\xff\xff\xff\xff \x05\0 \x04\0 \x06\0 \x02\0 \x1f \r\n \n\n -- ; \
" = *= *0*=utf-8''%ff \xff Content-Type:multipart/signed Content-Transfer-Encoding:base64\r\n""".split(b" ")


def mutate(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        at = chance.randrange(len(data) + 1)
        span = slice(at, at + chance.choice([1, 2, 8, 64]))
        match chance.randrange(7):
            case 0:
                del data[span]
            case 1:
                data[at:at] = chance.choice(_TOKENS)
            case 2:
                data[at:at] = data[span] * chance.choice([1, 40])
            case 3:
                token = chance.choice(_TOKENS)
                data[at : at + len(token)] = token
            case 4:
                data[at : at + 1] = chance.choice(
                    [b"\0", b"\x02", b"\x04", b"\x05", b"\x06", b"\x30", b"\x31", b"\x80"]
                )
            case _:
                data[at : at + 1] = chance.randbytes(1)
    return bytes(data)


def _signed_message(raw):
    assert unpack(mime.parse(raw), policy(require_encryption=False)).content == CONTENT


def _signature(der):
    parts = [mime.parse(_INNER), mime.build({"Content-Type": "application/pkcs7-signature"}, der)]
    _signed_message(mime.multipart("multipart/signed", parts).raw)


def _cms(der):
    _signed_message(_CMS_HEAD + der)


def _any_message(raw):
    entity = mime.parse(raw)
    with suppress(Unacceptable):
        headers.read_heading(entity.headers)
    if report := mdn.read(entity):
        mdn.verify(entity, [identity(THEM).certificate], allow_sha1=False)
        assert report.is_positive
        assert report.matches(CONTENT)
    else:
        unpack(entity, policy(require_encryption=False, require_signature=False))


def _certificate(data):
    for each in read_certificates(data):
        assert each.name is not None
        assert each.starts_at < each.expires_at
        envelopes.encrypt(b"x", each, "aes128_cbc")


def _targets(openssl):
    them = identity(THEM)
    signed = packing.signed(mime.parse(_INNER), them, "sha256")
    plain = packing.pack(CONTENT, "order.edi", packing.Wrapping()).entity
    sent = headers.http_headers(plain, THEM, US, "<1@them>", "850") | headers.mdn_request("edi", "sha256")
    heading = headers.read_heading(mime.from_http(sent, b"").headers)
    report = mdn.positive(
        heading, unpack(mime.from_http(sent, CONTENT), policy(require_encryption=False, require_signature=False))
    )
    encrypting = "cms -encrypt -binary -outform DER -stream -recip us.pem"
    return [
        (_signed_message, signed.raw),
        (_signature, signatures.sign(_INNER, them, "sha256")),
        (_cms, openssl("cms -sign -binary -nodetach -stream -outform DER -nocerts -signer them.pem", _INNER)),
        (_cms, envelopes.encrypt(signed.raw, identity(US).certificate, "aes256_cbc")),
        (_cms, openssl(f"{encrypting} -aes128 -keyopt rsa_padding_mode:oaep", signed.raw)),
        (_cms, openssl(f"{encrypting} -aes-128-gcm", signed.raw)),
        (_cms, compression.compress(signed.raw)),
        (_any_message, mime.build(sent, CONTENT).raw),
        (_any_message, report.raw),
        (_any_message, mdn.signed(report, heading, them, allow_sha1=False).raw),
        (_certificate, them.certificate.der),
        (_certificate, openssl("crl2pkcs7 -nocrl -certfile them.pem -outform DER")),
    ]


def fuzz(openssl, seed, rounds):
    """One mutation of each target for each of `rounds`. Returns how many inputs were taken and refused."""
    chance = random.Random(seed)
    targets = _targets(openssl)
    outcomes = Counter()
    for _ in rounds:
        for read, original in targets:
            data = mutate(original, chance)
            try:
                read(data)
            except (Unacceptable, BadFile):
                outcomes["refused"] += 1
            except Exception as error:
                error.add_note(f"{read.__name__}({data!r})")
                raise
            else:
                outcomes["taken"] += 1
    return outcomes
