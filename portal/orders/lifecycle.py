"""The order's life: one table of who may do what, and when. Every way in asks it."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Literal

from django.db import models

from portal.core.errors import Refusal


class Status(models.TextChoices):
    AWAITING_RESPONSE = "awaitingResponse", "Needs an answer"
    ACCEPTED = "accepted", "Accepted"
    ACCEPTED_WITH_CHANGES = "acceptedWithChanges", "Accepted with changes"
    CHANGE_PENDING = "changePending", "Change requested"
    CANCEL_PENDING = "cancelPending", "Cancel requested"
    REJECTED = "rejected", "Rejected"
    CANCELLED = "cancelled", "Cancelled"
    RECEIVED = "received", "Received"


FINAL = (Status.REJECTED, Status.CANCELLED, Status.RECEIVED)
PENDING = (Status.CHANGE_PENDING, Status.CANCEL_PENDING)
CONFIRMED = (Status.ACCEPTED, Status.ACCEPTED_WITH_CHANGES)
SUPPLIERS_TURN = (Status.AWAITING_RESPONSE, *PENDING)


class Move(StrEnum):
    ANSWER = "answer"  # the supplier answers the order
    REPLY = "reply"  # the supplier answers a change or a cancel
    CHANGE = "change"
    CANCEL = "cancel"
    DECIDE = "decide"  # the buyer decides on the supplier's exceptions
    RECEIVE = "receive"


class Effect(Enum):
    """What becomes of a move that is not refused."""

    GO = auto()
    APPLY_AT_ONCE = auto()
    WAIT = auto()
    PEND = auto()


@dataclass(frozen=True, slots=True)
class Standing:
    """All that the table needs to know of an order."""

    status: str
    choreography: str
    answered: bool
    change_refused: bool
    has_holds: bool = False


@dataclass(frozen=True, slots=True)
class Rule:
    """`result` is an effect, or the reason for a refusal. A condition left as None always holds."""

    moves: tuple[Move, ...]
    statuses: tuple[Status, ...]
    result: Effect | str
    choreography: Literal["open", "strict"] | None = None
    answered: bool | None = None
    change_refused: bool | None = None
    has_holds: bool | None = None

    def covers(self, move: Move, standing: Standing) -> bool:
        return (
            move in self.moves
            and standing.status in self.statuses
            and self.choreography in (None, standing.choreography)
            and self.answered in (None, standing.answered)
            and self.change_refused in (None, standing.change_refused)
            and self.has_holds in (None, standing.has_holds)
        )


_ANY_MOVE = tuple(Move)
_ANY_STATUS = tuple(Status)
_NEW = (Status.AWAITING_RESPONSE,)

# The first rule that covers a move decides it.
TABLE = (
    Rule(_ANY_MOVE, (Status.REJECTED,), "The supplier rejected this order, and that is final."),
    Rule(_ANY_MOVE, (Status.CANCELLED,), "This order is cancelled, and that is final."),
    Rule(_ANY_MOVE, (Status.RECEIVED,), "The buyer has received this order, and that is final."),
    Rule((Move.ANSWER,), _NEW, Effect.GO),
    Rule((Move.ANSWER,), (Status.CHANGE_PENDING,), "The buyer's change must be answered first."),
    Rule((Move.ANSWER,), (Status.CANCEL_PENDING,), "The buyer's request to cancel must be answered first."),
    Rule(
        (Move.ANSWER,),
        (Status.ACCEPTED_WITH_CHANGES,),
        "The buyer must decide on the supplier's changes before the order can be answered again.",
        choreography="strict",
    ),
    # The buyer has nothing left to decide, so a hold could otherwise never be finished.
    Rule((Move.ANSWER,), (Status.ACCEPTED,), Effect.GO, has_holds=True),
    Rule(
        (Move.ANSWER,),
        CONFIRMED,
        "After rejecting a change, the supplier can answer again only once it has accepted a later change.",
        choreography="strict",
        change_refused=True,
    ),
    Rule((Move.ANSWER,), CONFIRMED, Effect.GO),
    Rule((Move.REPLY,), PENDING, Effect.GO),
    Rule((Move.REPLY,), _ANY_STATUS, "No change or cancel is waiting for an answer."),
    Rule((Move.CANCEL,), _ANY_STATUS, Effect.PEND),
    Rule((Move.CHANGE,), _NEW, Effect.APPLY_AT_ONCE, choreography="open"),
    Rule((Move.CHANGE,), _ANY_STATUS, Effect.WAIT, answered=False),
    Rule((Move.CHANGE,), _ANY_STATUS, Effect.PEND),
    Rule((Move.DECIDE, Move.RECEIVE), _NEW, "The supplier has not answered this order yet."),
    Rule((Move.DECIDE, Move.RECEIVE), PENDING, "The supplier has yet to answer the last change."),
    Rule((Move.DECIDE,), (Status.ACCEPTED,), "There is nothing to decide: the supplier's answer has no exceptions."),
    Rule((Move.DECIDE, Move.RECEIVE), CONFIRMED, Effect.GO),
)


def consult(move: Move, standing: Standing) -> Effect | str:
    return next(rule.result for rule in TABLE if rule.covers(move, standing))


def why_not(move: Move, standing: Standing) -> str:
    """Empty where the move is allowed."""
    result = consult(move, standing)
    return result if isinstance(result, str) else ""


def require(move: Move, standing: Standing) -> Effect:
    result = consult(move, standing)
    if isinstance(result, str):
        raise Refusal(result)
    return result


def whose_turn(standing: Standing) -> Literal["supplier", "buyer", ""]:
    """Who is being waited for; nobody, where the order can simply be shipped or is closed."""
    if standing.status in SUPPLIERS_TURN:
        return "supplier"
    if standing.has_holds and standing.status in CONFIRMED:
        # A hold is unfinished, agreed or not. Where the supplier may not answer again, the buyer must move first.
        return "buyer" if why_not(Move.ANSWER, standing) else "supplier"
    waits = standing.status == Status.ACCEPTED_WITH_CHANGES and standing.choreography == "strict"
    return "buyer" if waits else ""
