"""A partnership's settings in force, in words."""

from portal.console.profile_labels import TOLERANCES, WORDS
from portal.core.formats import counted
from portal.partners.models import Partnership


def facts(partnership: Partnership) -> list[tuple[str, list[str]]]:
    profile = partnership.profile
    limits = [(WORDS[name].label, getattr(profile, name)) for name in TOLERANCES]
    receipts = [word for word, on in (("sent", profile.send_997), ("expected", profile.expect_997)) if on]
    receipts = receipts if partnership.uses_edi else []
    chosen = [
        (WORDS[name].label, [WORDS[name].choices[getattr(profile, name)]])
        for name in ("choreography", "change_reply", "change_quantity")
    ]
    days = ", on business days" if partnership.business_days else ""
    return [
        ("Profile", [f"{profile.title}, revision {profile.revision}"]),
        ("Time to answer", [counted(partnership.response_hours, "hour") + days]),
        ("Time zone", [partnership.time_zone.replace("_", " ")]),
        *([] if partnership.uses_edi else [("EDI", ["None. The ids are the portal's own, and address JSON orders"])]),
        ("Buyer's EDI id", [f"{partnership.buyer_isa_id} ({partnership.buyer_qualifier or 'no qualifier'})"]),
        ("Supplier's EDI id", [f"{partnership.supplier_isa_id} ({partnership.supplier_qualifier or 'no qualifier'})"]),
        ("Vendor number", [partnership.vendor_number or "Any"]),
        *chosen,
        ("Tolerances", [f"{label}: {limit}" for label, limit in limits if limit is not None] or ["None"]),
        ("Document checks (997)", [" and ".join(receipts).capitalize() or "Neither sent nor expected"]),
        ("X12 version", [profile.version or "The same as each order"]),
    ]
