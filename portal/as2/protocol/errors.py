"""Why a message cannot be taken."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum


class Reason(StrEnum):
    """The errors that an MDN can name."""

    AUTHENTICATION = "authentication-failed"
    DECOMPRESSION = "decompression-failed"
    DECRYPTION = "decryption-failed"
    INTEGRITY = "integrity-check-failed"
    SECURITY = "insufficient-message-security"
    UNEXPECTED = "unexpected-processing-error"


class Unacceptable(Exception):
    """Its text is for our own admin. The sender is told `reason` and `public`, and no more."""

    def __init__(self, words: str, reason: Reason = Reason.UNEXPECTED, *, public: str = "") -> None:
        super().__init__(words)
        self.reason = reason
        self.public = public or words


@contextmanager
def reading(what: str, reason: Reason = Reason.UNEXPECTED) -> Iterator[None]:
    """asn1crypto parses as fields are used, and bad input makes it raise any of these."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise Unacceptable(f"{what} is damaged, or in a form that Ackline does not read.", reason) from None


def printable(text: str, most: int = 200) -> str:
    """A stranger's words, fit to be stored and shown."""
    return "".join(each if each.isprintable() else "?" for each in " ".join(text[: most * 2].split()))[:most]
