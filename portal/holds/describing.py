"""A hold as JSON, for `held --json` and the API."""

from typing_extensions import TypedDict

from portal.core.subjects import order_id_in
from portal.holds.finding import Hold
from portal.holds.ways import Way, ways_of


class WayOut(TypedDict):
    """`targets` are what `to` may be, and `values` what is to be supplied: both by id, with words for each."""

    choice: str
    label: str
    effect: str
    targets: dict[str, str]
    values: dict[str, str]


class Question(TypedDict):
    """Of a held change. `options` has the words for each answer."""

    topic: str
    question: str
    options: dict[str, str]


class HeldDocument(TypedDict):
    id: str
    type: str | None
    purchaseOrderNumber: str | None
    orderId: str | None
    buyer: str | None
    supplier: str | None
    receivedAt: str
    cause: str
    reason: str
    choices: list[str]
    ways: list[WayOut]
    questions: list[Question]


def describe(hold: Hold) -> HeldDocument:
    ways = ways_of(hold)
    partnership = hold.partnership
    order_id = hold.change.order_id if hold.change else order_id_in(hold.document.thread if hold.document else "")
    return {
        "id": hold.id,
        "type": hold.kind or None,
        "purchaseOrderNumber": hold.reference or None,
        "orderId": str(order_id) if order_id else None,
        "buyer": partnership.buyer.name if partnership else None,
        "supplier": partnership.supplier.name if partnership else None,
        "receivedAt": hold.since.isoformat(),
        "cause": hold.cause,
        "reason": hold.present_reason,
        "choices": [way.name for way in ways],
        "ways": [_way_out(way) for way in ways],
        "questions": [
            Question(topic=each.topic, question=each.question, options={o.value: o.label for o in each.options})
            for each in (hold.change.doubts if hold.change else ())
        ],
    }


def _way_out(way: Way) -> WayOut:
    return {
        "choice": way.name,
        "label": way.label,
        "effect": way.effect,
        "targets": {target.value: target.label for target in way.targets},
        "values": {blank.place: blank.problem for blank in way.blanks},
    }
