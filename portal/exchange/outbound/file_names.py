"""Names an outgoing file by the profile's pattern."""

import secrets
from collections.abc import Iterable, Sequence
from datetime import UTC

from django.utils import timezone

from portal.core.downloads import safe_name
from portal.exchange.models import RECEIPTS, OutboundDocument
from portal.partners.layouts.templates import OTHER, Slot, slots_of
from portal.partners.models import Partnership
from portal.x12.writer import Row

_LONGEST = 200


class NamedRows(list[Row]):
    """A reply's segments, with the values that its file's name takes from the order and the answer.

    Those are keyed by the names of the source and of its table.
    """

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        super().__init__(rows)
        self.name_values: dict[tuple[str, str], str] = {}


def name_for(partnership: Partnership, kind: str, rows: Sequence[Row], control: int) -> str:
    """Empty where the usual name applies. A receipt follows only a pattern that tells documents apart by type."""
    profile = partnership.profile
    pattern = profile.layouts.file_name
    if not pattern or (kind in RECEIPTS and all(slot.source.name != "document.type" for slot in slots_of(pattern))):
        return ""
    now = timezone.now()
    values = {
        **{f"field.{name}": profile.field.get(name) or each.default for name, each in profile.layouts.fields.items()},
        "today": f"{now.astimezone(partnership.zone):%Y%m%d}",
        "document.type": kind,
        "document.control": f"{control:09}",
        "document.sender": partnership.supplier_isa_id,
        "document.receiver": partnership.buyer_isa_id,
        "document.random": f"{secrets.randbelow(10**6):06}",
        "utc.date": f"{now.astimezone(UTC):%Y%m%d}",
        "utc.time": f"{now.astimezone(UTC):%H%M%S}",
    }
    of_reply = rows.name_values if isinstance(rows, NamedRows) else {}

    def value(slot: Slot) -> str:
        if (slot.source.name, slot.table_name) in of_reply:
            return of_reply[slot.source.name, slot.table_name]
        found = values.get(slot.source.name, "")
        return found if slot.table is None else slot.table.get(found, slot.table.get(OTHER, found))

    name = safe_name("".join(value(piece) if isinstance(piece, Slot) else piece for piece in pattern))
    return _unused(name[-_LONGEST:].lstrip("."), control)


def _unused(name: str, control: int) -> str:
    """A second file of one name would take the place of the first before the buyer has collected it."""
    stem, point, ending = name.rpartition(".") if "." in name else (name, "", "")
    attempt = 0
    while OutboundDocument.objects.filter(given_name=name).exists():
        attempt += 1
        name = f"{stem}-{control:09}{f'-{attempt}' if attempt > 1 else ''}{point}{ending}"
    return name
