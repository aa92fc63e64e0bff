"""CMS encryption. We send RSA PKCS #1 v1.5 with CBC, which every product reads, and accept OAEP and GCM too."""

import secrets
from collections.abc import Sequence
from contextlib import suppress

from asn1crypto import cms, core
from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.ciphers import Cipher, modes
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.padding import PKCS7

from portal.as2.protocol.algorithms import CIPHERS, DIGESTS, TRIPLE_DES
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.errors import Reason, Unacceptable, reading

CONTENT_TYPES = ("enveloped_data", "authenticated_enveloped_data")
_GCM_KEY_BYTES = {"aes128_gcm": 16, "aes192_gcm": 24, "aes256_gcm": 32}
_MOST_TRIES = 4


def encrypt(data: bytes, recipient: Certificate, cipher_name: str) -> bytes:
    cipher = CIPHERS[cipher_name]
    key = secrets.token_bytes(cipher.key_bytes)
    if cipher_name == TRIPLE_DES:
        # Each byte of a DES key has odd parity, and some products check.
        key = bytes(byte if byte.bit_count() % 2 else byte ^ 1 for byte in key)
    vector = secrets.token_bytes(cipher.block_bytes)
    padder = PKCS7(cipher.block_bytes * 8).padder()
    encryptor = Cipher(cipher.algorithm(key), modes.CBC(vector)).encryptor()
    wrapped = {
        "version": "v0",
        "rid": cms.RecipientIdentifier(recipient.reference()),
        "key_encryption_algorithm": {"algorithm": "rsaes_pkcs1v15", "parameters": core.Null()},
        "encrypted_key": recipient.public_key.encrypt(key, padding.PKCS1v15()),
    }
    content = {
        "content_type": "data",
        "content_encryption_algorithm": {"algorithm": cipher_name, "parameters": vector},
        "encrypted_content": encryptor.update(padder.update(data) + padder.finalize()) + encryptor.finalize(),
    }
    envelope = {
        "version": "v0",
        "recipient_infos": [cms.RecipientInfo({"ktri": wrapped})],
        "encrypted_content_info": content,
    }
    return bytes(cms.ContentInfo({"content_type": "enveloped_data", "content": envelope}).dump())


def decrypt(info: cms.ContentInfo, identities: Sequence[Identity], *, allow_3des: bool) -> bytes:
    with reading("The encryption", Reason.DECRYPTION):
        envelope = info["content"]
        is_gcm = info["content_type"].native == "authenticated_enveloped_data"
        content = envelope["auth_encrypted_content_info" if is_gcm else "encrypted_content_info"]
        name = content["content_encryption_algorithm"]["algorithm"].native
        if name not in (_GCM_KEY_BYTES if is_gcm else CIPHERS):
            raise Unacceptable(f"It is encrypted with {name}, which Ackline does not accept.", Reason.DECRYPTION)
        if name == TRIPLE_DES and not allow_3des:
            raise Unacceptable("It is encrypted with 3DES, which is not allowed for this partner.", Reason.DECRYPTION)
        recipients = [each.chosen for each in envelope["recipient_infos"] if each.name == "ktri"]
        ours = [(each, own) for each in recipients for own in identities if own.certificate.may_be(each["rid"])]
        if not ours:
            raise Unacceptable("It is encrypted to a certificate that is not one of ours.", Reason.DECRYPTION)
        for recipient, identity in ours[:_MOST_TRIES]:
            key = _unwrap(recipient, identity, _GCM_KEY_BYTES[name] if is_gcm else CIPHERS[name].key_bytes)
            with suppress(ValueError, InvalidTag):
                return _open_gcm(envelope, content, key) if is_gcm else _open_cbc(name, content, key)
        raise Unacceptable("It could not be decrypted: it is damaged, or for another key.", Reason.DECRYPTION)


def _unwrap(recipient: cms.KeyTransRecipientInfo, identity: Identity, key_bytes: int) -> bytes:
    """A key that cannot be unwrapped becomes a random one, so that the same work follows either way."""
    algorithm = recipient["key_encryption_algorithm"]
    scheme: padding.AsymmetricPadding = padding.PKCS1v15()
    if algorithm["algorithm"].native == "rsaes_oaep":
        options = algorithm["parameters"] or cms.RSAESOAEPParams()
        mask = DIGESTS[options["mask_gen_algorithm"]["parameters"]["algorithm"].native]
        scheme = padding.OAEP(padding.MGF1(mask), DIGESTS[options["hash_algorithm"]["algorithm"].native], None)
    stand_in = secrets.token_bytes(key_bytes)
    try:
        key = identity.key.decrypt(recipient["encrypted_key"].native, scheme)
    except (ValueError, UnsupportedAlgorithm):
        return stand_in
    return key if len(key) == key_bytes else stand_in


def _open_cbc(name: str, content: cms.EncryptedContentInfo, key: bytes) -> bytes:
    cipher = CIPHERS[name]
    vector = content["content_encryption_algorithm"]["parameters"].native
    decryptor = Cipher(cipher.algorithm(key), modes.CBC(vector)).decryptor()
    unpadder = PKCS7(cipher.block_bytes * 8).unpadder()
    padded = decryptor.update(content["encrypted_content"].native) + decryptor.finalize()
    return unpadder.update(padded) + unpadder.finalize()


def _open_gcm(envelope: cms.AuthEnvelopedData, content: cms.EncryptedContentInfo, key: bytes) -> bytes:
    nonce = content["content_encryption_algorithm"]["parameters"].parse(core.Sequence)[0].native
    decryptor = Cipher(AES(key), modes.GCM(nonce, envelope["mac"].native, min_tag_length=12)).decryptor()
    if envelope["auth_attrs"]:
        decryptor.authenticate_additional_data(envelope["auth_attrs"].untag().dump())
    return decryptor.update(content["encrypted_content"].native) + decryptor.finalize()
