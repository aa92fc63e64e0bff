import pytest
from asn1crypto import cms

from portal.as2.protocol import ber, compression, envelopes, headers, mdn, mime, packing, signatures
from portal.as2.protocol.certificates import BadFile, read_certificates
from portal.as2.protocol.errors import Unacceptable
from portal.as2.protocol.packing import Wrapping, pack
from portal.as2.protocol.unpacking import unpack
from tests.fuzz.as2_readers import fuzz
from tests.portal.as2.other_side import THEM, US, OpenSsl, identity, policy

CONTENT = b"ISA*00*~PO1*1*10*EA~"
INNER = mime.build({"Content-Type": "application/edi-x12"}, CONTENT)


def as_cms(der):
    return mime.build({"Content-Type": "application/pkcs7-mime"}, der)


def signed(entity=INNER, by=THEM, digest="sha256"):
    return packing.signed(entity, identity(by), digest)


def encrypted(entity, to=US, cipher="aes256_cbc"):
    return as_cms(envelopes.encrypt(entity.raw, identity(to).certificate, cipher))


def compressed(entity):
    return as_cms(compression.compress(entity.raw))


def attached(*parts):
    return mime.multipart("multipart/mixed", parts)


def tampered(entity):
    return mime.parse(entity.raw.replace(b"*10*", b"*99*"))


def refusal(entity, **changes):
    with pytest.raises(Unacceptable) as caught:
        unpack(entity, policy(**changes))
    return caught.value


def test_mutated_input_is_refused_or_read_true(tmp_path):
    outcomes = fuzz(OpenSsl(tmp_path), seed=1, rounds=range(100))
    assert outcomes["refused"] > outcomes["taken"] > 0


def test_a_certificate_that_could_not_be_encrypted_to_is_refused_when_it_is_read():
    certificate = identity(THEM).certificate
    modulus = certificate.public_key.public_numbers().n.to_bytes(256)
    even_modulus = certificate.der.replace(modulus, modulus[:-1] + b"\0")
    no_serial_number = certificate.der.replace(b"\xa0\x03\x02\x01\x02\x02", b"\xa0\x03\x02\x01\x02\x04")
    for damaged in (even_modulus, no_serial_number):
        signature = signatures.sign(b"", identity(THEM), "sha256")
        with pytest.raises(BadFile, match="damaged"):
            read_certificates(signature.replace(certificate.der, damaged))


def test_compression_may_be_outside_the_signature():
    opened = unpack(encrypted(compressed(signed())), policy())
    assert (opened.content, opened.hashed) == (CONTENT, INNER.raw)


def test_a_single_attachment_is_the_document():
    assert unpack(encrypted(signed(attached(INNER))), policy()).content == CONTENT


@pytest.mark.parametrize(
    ("build", "reason", "words"),
    [
        (lambda: INNER, "insufficient-message-security", "not signed"),
        (lambda: tampered(signed()), "integrity-check-failed", "changed after it was signed"),
        (lambda: signed(by="stranger"), "authentication-failed", "no current certificate"),
        (lambda: signed(digest="sha1"), "insufficient-message-security", "SHA-1"),
        (lambda: encrypted(signed(), cipher="tripledes_3key"), "decryption-failed", "3DES"),
        (lambda: signed(attached(INNER, INNER)), "unexpected-processing-error", "several attachments"),
        (lambda: signed(attached(compressed(INNER))), "unexpected-processing-error", "wrapped again"),
        (lambda: signed(signed()), "unexpected-processing-error", "signed more than once"),
        (lambda: compressed(compressed(signed())), "unexpected-processing-error", "compressed more than once"),
        (lambda: encrypted(encrypted(signed())), "decryption-failed", "inside another layer"),
        (lambda: as_cms(compression.compress(bytes(2_000_000))), "decompression-failed", "larger than the limit"),
        (lambda: as_cms(b"\x30\x80" * 100_000), "unexpected-processing-error", "nested too deeply"),
        (lambda: as_cms(b"\x30\x80" + b"\x24\x80" * 100), "unexpected-processing-error", "nested too deeply"),
        (lambda: as_cms(b"\x30\x80" + b"\x05\0" * 9000), "unexpected-processing-error", "too many elements"),
        (lambda: as_cms(b"\x30\x80\x24\x80" + b"\x04\0" * ber.MOST_PIECES), "unexpected-processing-error", "pieces"),
    ],
)
def test_a_refusal_names_its_cause(build, reason, words):
    error = refusal(build(), require_encryption=False)
    assert error.reason == reason
    assert words in str(error)


def test_encryption_is_required_before_anything_is_opened():
    assert "not encrypted" in str(refusal(signed()))
    assert "not encrypted" in str(refusal(as_cms(compression.compress(bytes(2_000_000)))))


def test_every_failure_under_encryption_is_answered_alike():
    def altered(change):
        info = cms.ContentInfo.load(encrypted(signed()).body)
        change(info["content"]["recipient_infos"][0].chosen, info["content"]["encrypted_content_info"])
        return as_cms(info.dump(force=True))

    def wrong_key(recipient, content):
        recipient["encrypted_key"] = bytes(255) + b"\2"

    def wrong_padding(recipient, content):
        content["encrypted_content"] = content["encrypted_content"].native[:-16] + bytes(16)

    def longer_with_good_padding(recipient, content):
        content["encrypted_content"] = content["encrypted_content"].native + content["encrypted_content"].native[-32:]

    messages = [
        *map(altered, (wrong_key, wrong_padding, longer_with_good_padding)),
        encrypted(signed(), to="stranger"),
        encrypted(signed(by="stranger")),
        encrypted(tampered(signed())),
        encrypted(INNER),
    ]
    errors = [refusal(each) for each in messages]
    assert len({(each.reason, each.public) for each in errors}) == 1
    assert "changed after it was signed" in str(errors[-2])


def test_either_of_two_certificates_serves_on_each_side():
    both = {
        "identities": [identity("stranger"), identity(US)],
        "pinned": [identity("stranger").certificate, identity(THEM).certificate],
    }
    for ours, theirs in ((US, THEM), ("stranger", "stranger")):
        assert unpack(encrypted(signed(by=theirs), to=ours), policy(**both)).content == CONTENT


@pytest.mark.parametrize("as2_id", ["PLAIN", "Two words", 'A "B" \\ C', "<angled>"])
def test_an_id_survives_quoting(as2_id):
    sent = headers.http_headers(INNER, as2_id, "US", "no-brackets", "850")
    assert sent["AS2-To"] == "US"
    heading = headers.read_heading(mime.from_http(sent, b"").headers)
    assert (heading.sender, heading.message_id) == (as2_id, "no-brackets")


@pytest.mark.parametrize("spelling", ["sha256", "SHA-256", "sha2_256"])
def test_the_mdn_echoes_the_partners_spelling(spelling):
    packed = pack(CONTENT, "a.edi", Wrapping(identity(THEM), identity(US).certificate))
    report = mdn.positive(headers.Heading(THEM, US, "<1>", digests=("sha1", spelling)), unpack(packed.entity, policy()))
    assert f", {spelling}\r\n".encode() in report.body
    assert b"Original-Message-ID: <1>\r\n" in report.body
    assert mdn.read(report).matches(packed.hashed)


@pytest.mark.parametrize(
    ("disposition", "is_positive"),
    [
        ("processed", True),
        ("processed/warning: duplicate-document", True),
        ("processed/warning: authentication-failed, processing continued", True),
        ("processed/warning, error: decryption-failed", False),
        ("processed/error: decryption-failed", False),
        ("failed/failure: unsupported format", False),
        ("deleted", False),
    ],
)
def test_only_processed_is_positive(disposition, is_positive):
    assert mdn.Report("1", disposition, "", "", "").is_positive == is_positive
