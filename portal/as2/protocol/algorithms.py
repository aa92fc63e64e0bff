"""The digests and ciphers, under the names that asn1crypto gives them."""

import base64
import hashlib
import re
from dataclasses import dataclass

from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.algorithms import AES


@dataclass(frozen=True, slots=True)
class BlockCipher:
    algorithm: type[AES] | type[TripleDES]
    key_bytes: int
    block_bytes: int


SHA1 = "sha1"
SHA256 = "sha256"
TRIPLE_DES = "tripledes_3key"
AES256 = "aes256_cbc"
DIGESTS: dict[str, hashes.HashAlgorithm] = {
    SHA1: hashes.SHA1(),
    "sha224": hashes.SHA224(),
    SHA256: hashes.SHA256(),
    "sha384": hashes.SHA384(),
    "sha512": hashes.SHA512(),
}
CIPHERS = {
    "aes128_cbc": BlockCipher(AES, 16, 16),
    "aes192_cbc": BlockCipher(AES, 24, 16),
    AES256: BlockCipher(AES, 32, 16),
    TRIPLE_DES: BlockCipher(TripleDES, 24, 8),
}


def digest_named(spelling: str) -> str:
    """Reads sha256, SHA-256, sha2_256 and rsa-sha256 alike. Empty for a digest that we do not have."""
    found = re.fullmatch(r"(?:rsa-)?sha(?:2[-_]|[-_])?(1|224|256|384|512)", spelling.strip().lower())
    return f"sha{found[1]}" if found else ""


def spelled(digest: str) -> str:
    """Our own spelling, where there is no partner's to echo."""
    return digest if digest == SHA1 else digest.replace("sha", "sha-")


def mic(data: bytes, digest: str) -> str:
    """The message integrity check, as an MDN states it."""
    return base64.b64encode(hashlib.new(digest, data).digest()).decode()
