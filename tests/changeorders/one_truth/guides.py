"""The buyers' guides that stories are told under."""

from dataclasses import dataclass

from portal.console.sample import save_profile
from portal.partners.actors import SYSTEM
from portal.partners.profiles import build_profile

_SUBSTITUTE = "{action.substitute_type?}*{action.substitute_id?}"
_ACTION = [
    "ACK*{action.status:status}*{action.quantity}*{line.PO103}*068*{action.ship_date?}**" + _SUBSTITUTE,
    "DTM*067*{action.delivery_date?}",
]
_LAYOUT = {
    "name": "halden",
    "title": "Halden Garden Centres",
    "tables": {
        "verdict": {"accepted": "AD", "changed": "AC", "rejected": "RD"},
        "reply": {"accepted": "AT", "changed": "AC", "rejected": "RD"},
        "status": {"accepted": "IA", "backordered": "IB", "rejected": "IR", "deleted": "ID"},
    },
    "layout": {
        "855": {
            "header": ["BAK*00*{answer.outcome:verdict}*{order.BEG03}*{order.BEG05}"],
            "line": [{"echo": "PO1", "at": {"4": "{line.price}"}}],
            "action": _ACTION,
            "summary": ["CTT*{count.lines}"],
        },
        "865": {
            "header": ["BCA*06*{change.outcome:reply}*{order.BEG03}**{change.BCH05?}*{order.BEG05}"],
            "line": [{"echo": "POC"}],
            "action": [{"standard": "ACK"}],
            "summary": ["CTT*{count.lines}"],
        },
    },
}


@dataclass(frozen=True)
class Guide:
    """`forbidden` are the kinds of answer that it has no place for.

    calls_later_a_change: BAK02 is AD only if the dates and items are as asked too, and nothing is backordered.
    """

    profile: str
    replies: tuple = ("865", "855")
    price_places: tuple = ("PO104",)
    forbidden: frozenset = frozenset()
    buys_in_bulk: bool = True
    calls_later_a_change: bool = True


GENERIC = Guide("generic", replies=("865", "865", "855"), price_places=("PO104", "PO104", "CTP03"))
AMAZON = Guide(
    "amazon-retail",
    replies=("855",),
    forbidden=frozenset({"substituted", "onHold", "over"}),
    buys_in_bulk=False,
    calls_later_a_change=False,
)
LAYOUT = Guide("halden", forbidden=frozenset({"onHold"}))
ALL = (GENERIC, GENERIC, AMAZON, LAYOUT)


def store_layout():
    save_profile(build_profile(_LAYOUT), replaces=0, by=SYSTEM)
