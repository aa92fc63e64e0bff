import itertools

import pytest

from portal.as2.protocol import headers, mdn
from portal.as2.protocol.packing import Wrapping, pack
from portal.as2.protocol.unpacking import unpack
from tests.portal.as2 import other_side as other
from tests.portal.as2.other_side import THEM, US, identity

CONTENT = b"ISA*00*~\nGS*PO*caf\xc3\xa9~\r\nIEA*1~\n"
COMBINATIONS = list(itertools.product([True, False], repeat=3))


@pytest.mark.parametrize(("sign", "encrypt", "compress"), COMBINATIONS)
def test_our_message_is_read_and_its_mdn_matches(sign, encrypt, compress):
    wrapping = Wrapping(identity(US) if sign else None, identity(THEM).certificate if encrypt else None, compress)
    packed = pack(CONTENT, "855.edi", wrapping)
    sent = headers.http_headers(packed.entity, US, THEM, "<1@us>", "855") | headers.mdn_request("a@us", "sha256")
    status, content, answer = other.they_receive(sent, packed.entity.body, sign=sign, encrypt=encrypt)
    assert (status, content) == ("processed", CONTENT)
    report = mdn.read(other.entity_of(answer))
    assert (report.message_id, report.is_positive) == ("1@us", True)
    assert mdn.verify(other.entity_of(answer), [identity(THEM).certificate], allow_sha1=False).name == THEM
    # pyas2lib states a MIC only for what was signed.
    assert report.matches(packed.hashed) if sign else not report.mic


@pytest.mark.parametrize(
    "options",
    [
        *({"sign": sign, "encrypt": encrypt, "compress": compress} for sign, encrypt, compress in COMBINATIONS),
        {"digest_alg": "sha1", "mdn_digest_alg": "sha1", "enc_alg": "tripledes_192_cbc"},
        {"digest_alg": "sha512", "enc_alg": "aes_128_cbc"},
        {"sign_alg": "rsassa_pss", "key_enc_alg": "rsaes_oaep"},
        {"canonicalize_as_binary": True},
    ],
    ids=str,
)
def test_their_message_is_read_and_our_mdn_satisfies_them(options):
    # pyas2lib rewrites a bare line feed as it sends.
    content = CONTENT.replace(b"~\n", b"~\r\n")
    message = other.their_message(content, **options)
    entity = other.entity_of(message)
    lenient = other.policy(require_signature=False, require_encryption=False, allow_sha1=True, allow_3des=True)
    opened = unpack(entity, lenient)
    assert (opened.content, opened.file_name) == (content, "order.edi")
    heading = headers.read_heading(entity.headers)
    answer = mdn.signed(mdn.positive(heading, opened), heading, identity(US), allow_sha1=True)
    sent = headers.http_headers(answer, US, THEM, "<2@us>", "MDN")
    assert other.they_read_mdn(sent, answer.body, message)[0] == "processed"
