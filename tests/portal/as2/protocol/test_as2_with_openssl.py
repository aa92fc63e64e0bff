"""`openssl cms` checks what we write, and writes what we read: streamed, so as BER in pieces."""

import pytest

from portal.as2.protocol import mime
from portal.as2.protocol.algorithms import CIPHERS, DIGESTS
from portal.as2.protocol.certificates import BadFile, read_certificates, read_identity
from portal.as2.protocol.packing import Wrapping, pack
from portal.as2.protocol.unpacking import unpack
from tests.portal.as2.other_side import THEM, US, OpenSsl, identity, policy

CONTENT = b"PO1*1*10*EA~\n" * 2000
ENTITY = b"Content-Type: application/edi-x12\r\n\r\n" + CONTENT
CMS = {"Content-Type": "application/pkcs7-mime"}


@pytest.fixture
def openssl(tmp_path):
    return OpenSsl(tmp_path)


@pytest.mark.parametrize(("digest", "cipher"), list(zip(DIGESTS, [*CIPHERS, "aes256_cbc"], strict=True)))
def test_openssl_decrypts_and_verifies_ours(openssl, digest, cipher):
    packed = pack(CONTENT, "855.edi", Wrapping(identity(US), identity(THEM).certificate, digest=digest, cipher=cipher))
    signed = openssl("cms -decrypt -inform DER -recip them.pem -binary", packed.entity.body)
    verified = openssl("cms -verify -binary -crlfeol -CAfile us.pem -purpose any", signed)
    assert verified == packed.hashed
    assert verified.endswith(CONTENT)


@pytest.mark.parametrize(
    "signing", ["", "-crlfeol", "-noattr", "-nodetach -stream", "-keyid -nocerts", "-keyopt rsa_padding_mode:pss"]
)
@pytest.mark.parametrize(
    "encrypting",
    ["-aes256 -stream", "-aes128 -keyid", "-aes-256-gcm -stream", "-aes192 -stream -keyopt rsa_padding_mode:oaep"],
)
def test_we_read_what_openssl_writes(openssl, signing, encrypting):
    signed = openssl(f"cms -sign -binary -signer them.pem {signing}", ENTITY)
    encrypted = openssl(f"cms -encrypt -binary -outform DER -recip us.pem {encrypting}", signed)
    assert encrypted.startswith(b"\x30\x80") == ("-stream" in encrypting)
    opened = unpack(mime.from_http(CMS, encrypted), policy())
    assert (opened.content, opened.hashed) == (CONTENT, ENTITY)


@pytest.mark.parametrize("blank_line", [b"", b"\r\n"])
def test_a_signed_part_may_have_no_headers(openssl, blank_line):
    signed = openssl("cms -sign -binary -noattr -signer them.pem", blank_line + CONTENT)
    assert unpack(mime.parse(signed), policy(require_encryption=False)).content == CONTENT


def test_line_ends_that_were_changed_only_for_hashing_are_kept(openssl):
    signed = openssl("cms -sign -signer them.pem", ENTITY).replace(b"\r\n", b"\n")
    opened = unpack(mime.parse(signed), policy(require_encryption=False))
    assert opened.content == CONTENT
    assert opened.hashed.endswith(b"EA~\r\n")


@pytest.mark.parametrize("form", ["x509 -in them.pem", "crl2pkcs7 -nocrl -certfile them.pem"])
@pytest.mark.parametrize("encoding", ["PEM", "DER"])
def test_a_certificate_is_read_in_each_form(openssl, form, encoding):
    assert read_certificates(openssl(f"{form} -outform {encoding}")) == [identity(THEM).certificate]


def test_the_authority_in_a_chain_is_not_pinned(openssl, tmp_path):
    request = openssl("req -new -key them.pem -subj /CN=leaf")
    (tmp_path / "leaf.pem").write_bytes(openssl("x509 -req -CA us.pem -days 5", request))
    chain = openssl("crl2pkcs7 -nocrl -certfile us.pem -certfile leaf.pem -outform DER")
    assert [each.name for each in read_certificates(chain)] == ["leaf"]


def test_key_usage_tells_an_authority_and_a_signing_certificate_from_the_one_to_encrypt_to(openssl):
    uses = {"root": "keyCertSign,cRLSign", "signing": "digitalSignature", "encryption": "keyEncipherment"}
    made = [openssl(f"req -x509 -key them.pem -subj /CN={name} -addext keyUsage={use}") for name, use in uses.items()]
    assert [each.name for each in read_certificates(b"".join(made))] == ["encryption", "signing"]
    assert [each.name for each in read_certificates(made[0])] == ["root"]


@pytest.mark.parametrize(
    ("key", "words"), [("rsa:1024", "key of 1024 bits"), ("ec -pkeyopt ec_paramgen_curve:P-256", "not for an RSA key")]
)
def test_an_unfit_certificate_is_refused_with_the_cause(openssl, key, words):
    with pytest.raises(BadFile, match=words):
        read_certificates(openssl(f"req -x509 -newkey {key} -nodes -keyout unfit.key -subj /CN=unfit"))


def test_our_key_is_imported_from_pkcs12_or_pem(openssl):
    ours = identity(US)
    bundle = openssl("pkcs12 -export -in us.pem -passout pass:sesame")
    locked = openssl("pkey -in us.pem -aes256 -passout pass:sesame")
    for files in ([bundle], [ours.certificate.der, locked], [locked + ours.certificate.pem]):
        imported = read_identity(files, "sesame")
        assert (imported.certificate, imported.key_pem) == (ours.certificate, ours.key_pem)
        with pytest.raises(BadFile, match="check the password"):
            read_identity(files, "wrong")
    with pytest.raises(BadFile, match="belongs to the key"):
        read_identity([locked, identity(THEM).certificate.pem], "sesame")
