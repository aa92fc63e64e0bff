"""A document on its way through the inbox, as the app that applies it sees it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from portal.exchange.models import InboundDocument
from portal.exchange.readings import Origin, Parcel
from portal.partners.actors import Actor
from portal.partners.models import Partnership

Status = InboundDocument.Status


class Cause(StrEnum):
    """Why a document is held."""

    FAULTY = "faulty"
    UNSUPPORTED = "unsupported"
    UNKNOWN_SENDER = "unknownSender"
    NOT_ALLOWED = "notAllowed"
    NOT_LIVE = "notLive"
    NO_ORDER = "noOrder"
    UNMATCHED = "unmatched"
    REFUSED = "refused"
    UNCLEAR = "unclear"
    FAILED = "failed"


@dataclass(slots=True)
class Arrival:
    """`document` is saved already, and the partnership's row is locked. `by` is whoever sent the file."""

    parcel: Parcel
    document: InboundDocument
    partnership: Partnership
    by: Actor

    @property
    def value(self) -> Any:
        return self.parcel.reading.value

    @property
    def origin(self) -> Origin:
        return self.parcel.origin

    def applied(self, thread: str = "") -> None:
        self._settle(Status.APPLIED, thread)

    def duplicate(self, thread: str = "") -> None:
        self._settle(Status.DUPLICATE, thread)

    def dismiss(self, reason: str, thread: str = "") -> None:
        self._settle(Status.DISMISSED, thread, reason=reason)

    def hold(self, cause: Cause, reason: str, thread: str = "") -> None:
        self._settle(Status.HELD, thread, cause, reason)

    def _settle(self, status: str, thread: str, cause: str = "", reason: str = "") -> None:
        self.document.status = status
        self.document.thread = thread
        self.document.cause = cause
        self.document.reason = reason
