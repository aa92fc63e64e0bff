"""What each profile field is called on a page, the sentence that explains it, and its choices in plain words."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Words:
    label: str
    hint: str = ""
    choices: dict[str, str] = field(default_factory=dict)


_REPLIES = {"865": "A change reply (865)", "855": "A revised acknowledgment (855)", "none": "No EDI reply"}
_TAKEN_AS = {
    "ask": "Hold it and ask",
    "replacement": "It replaces the order",
    "change": "It changes only the lines that it lists",
    "new": "It is a new order",
    "cancel": "It cancels the order",
    "dismiss": "Dismiss it",
}


def _second_order(label: str, hint: str, *choices: str) -> Words:
    return Words(label, hint, {name: _TAKEN_AS[name] for name in ("ask", *choices, "dismiss")})


_SECOND_ORDER_WORDS = {
    "on_altered_order": _second_order(
        "An order that comes again, altered", "It is marked as an original.", "replacement", "new", "cancel"
    ),
    "on_blanket_release": _second_order(
        "A release of a blanket order", "It has no release number of its own.", "replacement", "new"
    ),
    "on_new_release": _second_order(
        "A replacement with a higher release number",
        "Some buyers count revisions there (BEG04).",
        *("replacement", "change", "new"),
    ),
    "on_partial_change": _second_order(
        "A changed order that leaves lines out", "It is marked as a change (BEG01 04).", "change", "replacement"
    ),
    "on_unknown_replacement": _second_order("A replacement of an unknown order", "The original never came.", "new"),
    "on_reissued_order": _second_order("An order sent after its cancel", "Or, altered, after its rejection.", "new"),
    "on_reused_number": _second_order(
        "A PO number that is used again", "The two dates are at least 90 days apart.", "new", "replacement"
    ),
}
SECOND_ORDERS = tuple(_SECOND_ORDER_WORDS)
HOLD_SWITCHES = ("trust_counts", "dismiss_unsupported")
HOLDS_INTRO = "What to do with a document that would otherwise be held. Settling one can save its answer here."

WORDS = {
    **_SECOND_ORDER_WORDS,
    "trust_counts": Words("Trust wrong counts", "For a sender whose counts in SE, GE or IEA are always off."),
    "dismiss_unsupported": Words("Dismiss other types of document", "Such as invoices. They stay in the inbox."),
    "name": Words("Short name", "Small letters, digits and hyphens. Commands and sent documents use it; it is final."),
    "title": Words("Title", "What admins see when they choose a profile."),
    "description": Words("Description", "Which guide it follows, and what is special about it."),
    "actions": Words(
        "Answers that a rep may give",
        "The others are switched off in the answer form, with the reason.",
        {
            "accepted": "Accept",
            "backordered": "Backorder",
            "rejected": "Reject",
            "substituted": "Substitute",
            "onHold": "Put on hold",
        },
    ),
    "allow_more_than_ordered": Words("Allow more than was ordered", "Such as rounding up to a full case."),
    "require_price": Words("Require a price above zero", "On every line, even a rejected one."),
    "require_backorder_date": Words("Require a date for a backorder", "A ship date or a delivery date."),
    "require_lines": Words("Require at least one line", "No 855 is sent when every line has been cancelled."),
    "list_price": Words("Send list prices", "A book's list price and discount go in a CTP segment."),
    "units": Words("Units", "Such as EA, CA. Empty allows any."),
    "id_types": Words("Product id types", "Such as UP, VN. A line needs one of them. Empty allows any."),
    "most_ids": Words("Most product ids on a line", "From 1 to 10."),
    "price_digits": Words("Most digits in a price", "From 4 to 17."),
    "warn_price_increase": Words("Warn of a higher price", "When a rep asks more than the order's price."),
    "warn_reopened_line": Words("Warn of a reopened line", "When a rep accepts a line that was rejected before."),
    "warn_revision_after_hours": Words(
        "Warn of a late revision (hours)", "When more than a date changes this long after the order. Empty: never."
    ),
    "soft_reject_limit": Words("Soft rejections that pause an item", "Warns before that many in a row. Empty: never."),
    "hard_reject_limit": Words("Hard rejections that end an item", "The same, for an item rejected as discontinued."),
    "reject_gap_hours": Words("Hours between rejections", "One that follows another sooner does not count."),
    "code_meanings": Words("What a code means to this buyer", 'Shown to a rep who rejects. One a line: "IR: ...".'),
    "other_codes": Words("Other codes that the buyer takes", "Never written, but passed when a file is checked."),
    "acknowledgment_type": Words(
        "What counts as a change",
        "Decides the overall verdict, BAK02.",
        {"status": "Any exception (AD, AC or RD)", "quantity-and-price": "Only quantity or price (AD or AC)"},
    ),
    "revised_purpose": Words("Code of a second answer", "BAK01 of a revised 855: 05 replaces, 00 is an original."),
    "price_in": Words(
        "Where a new price goes",
        "The buyer's guide names the element.",
        {"PO104": "In the line itself (PO104)", "CTP03": "In a segment of its own (CTP03)"},
    ),
    "price_basis": Words("Price basis", "A fixed PO105, such as NT. Empty repeats the order's."),
    "extras": Words(
        "Optional parts to write",
        "Each is written only where there is something to say. Terms and charges come with JSON answers.",
        {
            "BAK05": "Release number (BAK05)",
            "BAK08": "Supplier's order number (BAK08)",
            "BAK09": "Date of the answer (BAK09)",
            "CUR": "Currency (CUR)",
            "REF": "Vendor number and references (REF)",
            "FOB": "Freight terms (FOB)",
            "SAC": "Allowances and charges (SAC)",
            "ITD": "Payment terms (ITD)",
            "DTM": "Dates of the whole order (DTM)",
            "N9": "Notes and reasons (N9)",
            "N1": "Names and addresses (N1)",
            "PID": "Item descriptions (PID)",
            "SDQ": "What each store gets (SDQ)",
        },
    ),
    "closed": Words("Refuse everything else", "A segment, element or status code not chosen here is an error."),
    "version": Words("X12 version", "The release of the standard that replies are written in."),
    "file_name": Words(
        "File names", "A pattern, such as ACK_{utc.date}_{document.control}.edi. Empty: the usual names."
    ),
    "line_breaks": Words("Line breaks", "Puts each segment on its own line. A few systems refuse that."),
    "ascii_only": Words("Plain letters only", "Writes é as e in notes. Pages and PDFs keep the original."),
    "send_997": Words(
        "Send document checks (997)", "Tells the buyer's system that each document arrived and could be read."
    ),
    "expect_997": Words("Expect document checks (997)", "A reply that the buyer's system does not confirm is flagged."),
    "choreography": Words(
        "Taking turns",
        "Strict makes each side wait for the other's answer. Most buyers are open.",
        {"open": "Open", "strict": "Strict"},
    ),
    "change_reply": Words("Reply to the buyer's changes", "What is sent when a rep answers an 860.", _REPLIES),
    "portal_change_reply": Words(
        "Reply to changes made here", "What is sent when a rep answers a change that a buyer made in Ackline.", _REPLIES
    ),
    "change_quantity": Words(
        "Quantities in a change",
        "How this buyer writes a cut from 100 to 60. Automatic holds a change that could be read two ways.",
        {
            "auto": "Automatic",
            "new": "New quantity: 60",
            "old-new": "Old and new: 100, 60",
            "old-delta": "Old and difference: 100, 40",
        },
    ),
    "partial_delete": Words(
        "Deleting part of a line",
        "What this buyer means by deleting a line (DI) with 40 of its 100.",
        {"ask": "Ask each time", "line": "Cancel the line", "quantity": "Cancel that many"},
    ),
    "partial_cancel": Words(
        "A cancellation with some lines",
        "What this buyer means by cancelling an order and listing only some of its lines.",
        {"ask": "Ask each time", "order": "Cancel the order", "lines": "Cancel those lines"},
    ),
    "other_unit": Words(
        "Another unit with no price",
        "What becomes of the price when a change gives a line another unit.",
        {"ask": "Ask each time", "same-price": "It is for the new unit", "convert": "Convert it"},
    ),
    "order_lines_in_change": Words(
        "Order lines in a change",
        "What this buyer means by an order's line (PO1) in a change, where POC belongs.",
        {"ask": "Ask each time", "apply": "The line as it should be", "ignore": "A mistake: leave it out"},
    ),
    "resent_change": Words(
        "A rejected change sent again",
        "What an unnumbered change means when it comes again after it was rejected.",
        {"ask": "Ask each time", "repeat": "A repeat: ignore it", "new": "A new request"},
    ),
    "tolerance_price_percent": Words("Price (%)", "How far a price may be from the order's."),
    "tolerance_quantity_percent": Words("Quantity (%)", "How far a quantity may be from the order's."),
    "tolerance_days_late": Words("Days late", "How long after the requested date a line may come."),
}

STATUS_LABELS = {
    "accepted": "Accepted as ordered",
    "later": "Accepted, later date",
    "quantity": "Accepted, other quantity",
    "price": "Accepted, other price",
    "substituted": "Substituted",
    "backordered": "Backordered",
    "rejected": "Rejected",
    "on_hold": "On hold",
    "deleted": "Deletion accepted (865)",
    "change_refused": "Change refused (865)",
}

STATUS_MEANINGS = {
    "AC": "shipped",
    "AR": "released",
    "BP": "rest backordered",
    "DR": "new date",
    "IA": "accepted",
    "IB": "backordered",
    "IC": "changed",
    "ID": "deleted",
    "IH": "on hold",
    "IP": "new price",
    "IQ": "new quantity",
    "IR": "rejected",
    "IS": "substituted",
    "R2": "wrong item",
}

DELIMITER_WORDS = {
    "element_separator": Words("Between elements", "The sign between the values of a segment."),
    "component_separator": Words("Between components", "The sign between the parts of one value."),
    "segment_terminator": Words("After a segment", "The sign that ends each segment."),
    "repetition_separator": Words("Between repeats", "Used only in versions after 004010."),
}

TOLERANCES = ("tolerance_price_percent", "tolerance_quantity_percent", "tolerance_days_late")
TOLERANCES_INTRO = "An exception within these limits is accepted for the buyer. With no limit, the buyer decides."
