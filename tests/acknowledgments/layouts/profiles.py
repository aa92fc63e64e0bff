"""Profiles with layouts, for the tests."""

import tomllib

from portal.console.sample import save_profile
from portal.partners.actors import SYSTEM
from portal.partners.profiles import build_profile
from tests.support.edi import segments

BAK = "BAK*00*{answer.outcome:verdict}*{order.BEG03}*{order.BEG05}"
ACK = "ACK*{action.status:status}*{action.quantity}*{line.PO103}"
TABLES = {
    "verdict": {"accepted": "AD", "changed": "AC", "rejected": "RD"},
    "status": {"accepted": "IA", "backordered": "IB", "rejected": "IR"},
}
DEMANDING = tomllib.loads("""
header = [
  "BAK*00*{answer.outcome:verdict}*{order.BEG03}*{order.BEG05}****{answer.number}",
  "TD5*O***{field.mode}",
]
action = [
  { write = "ACK*{action.status:status}*{action.quantity}*{line.PO103}*068*{action.ship_date}", unless."action.status" = ["rejected"] },
  { write = "ACK*IR*{action.quantity}*{line.PO103}", when."action.status" = ["rejected"] },
  { write = "N9*TD*{action.reason:cause}", when."action.status" = ["rejected"] },
]
""") | {  # noqa: E501
    "tables": {"cause": {"outOfStock": "OOS", "discontinued": "END"}},
    "fields": {"mode": {"per": "answer", "label": "Transport", "choices": {"M": "Truck", "H": "Collected"}}},
}


def profile_data(tables=None, fields=None, more=None, **sections):
    layout = {"header": [BAK], "line": [{"echo": "PO1"}], "action": [ACK], "summary": ["CTT*{count.lines}"]} | sections
    parts = {"tables": TABLES | (tables or {}), "fields": fields or {}, "layout": {"855": layout}}
    return {"name": "halden", "title": "Halden", **parts, **(more or {})}


def use_layout(world, settings=None, **parts):
    save_profile(build_profile(profile_data(**parts)), replaces=0, by=SYSTEM)
    world.configure("halden", **(settings or {}))


def written(document, *tags):
    return ["*".join(row) for row in segments(document, *tags)]
