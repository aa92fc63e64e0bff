"""Checks an 855 against a profile: ours before it leaves, and anyone's under `inspect --profile`."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from decimal import Decimal

from acknowledgments.x12 import lines as x12_lines
from acknowledgments.x12.layout_compliance import check_layout
from acknowledgments.x12.reading import WrittenAction, WrittenLine, written_lines
from acknowledgments.x12.writing import ORIGINAL
from portal.core.formats import quantity
from portal.exchange.document_types import Origin
from portal.partners.profiles import Profile
from portal.x12.body import Body
from portal.x12.definitions.sets import GROUP_CODES
from portal.x12.envelopes import Contents, Group, Interchange
from portal.x12.faults import Fault, quoted
from portal.x12.values import read_date, read_number

_LOOP_TAGS = {"N9": ("MSG", "MTX"), "N1": ("N2", "N3", "N4", "PER")}
_CLOSED_TAGS = ("ST", "BAK", "PO1", "ACK", "DTM", "CTT", "SE")
# The fields of `StatusCodes` that each of a rep's choices can be written with.
_CHOICE_CODES = {
    "accepted": ("accepted", "later", "quantity", "price"),
    "backordered": ("backordered",),
    "rejected": ("rejected",),
    "substituted": ("substituted",),
    "onHold": ("on_hold",),
}
# What the writer never fills in, and so a closed profile does not list.
_UNUSED = {"ST": (3, 4), "CTP": (1, 8, 9, 10, 11), "DTM": (3, 4, 5, 6), "CTT": (3, 4, 5, 6, 7)}
_DATES = {"BAK": (4, 9), "ACK": (5,), "DTM": (2,)}
_DATE_LENGTH = 8


def check_855(body: Body, origin: Origin, profile: Profile) -> None:
    # What the standard tolerates from a partner, a partner's system will not from us.
    body.faults[:] = [replace(fault, severity="error") for fault in body.faults]
    if profile.version and origin.version != profile.version:
        body.report("error", 0, f"GS08 is {quoted(origin.version)}, but {profile.title} takes only {profile.version}")
    lines = written_lines(body)
    if profile.require_lines and not lines:
        body.report("error", len(body.segments) - 1, f"{profile.title} needs at least one line", tag="PO1", code="3")
    layout = profile.layouts.documents["855"]
    if layout.is_own:
        # The layout is then the list of what the buyer takes, and the other fields speak only of its named rows.
        check_layout(body, profile)
        profile = profile.model_copy(update={"closed": False})
    codes = codes_for(profile.actions, profile) | set(profile.other_codes)
    forbidden = codes_for(_CHOICE_CODES, profile) - codes
    backorders = {profile.codes.backordered} - codes_for(_CHOICE_CODES.keys() - {"backordered"}, profile)
    for line in lines:
        if ("line", "PO1") in layout.standard_rows:
            _check_line(body, line, profile)
        if ("action", "ACK") not in layout.standard_rows:
            continue
        _check_actions(body, line, profile, codes)
        for action in line.actions:
            if action.code in forbidden and not profile.closed:
                body.fail(action.index, 1, "7", f"is {quoted(action.code)}, an answer that {profile.title} refuses")
            if profile.require_backorder_date and action.code in backorders and not _is_dated(action):
                body.fail(action.index, 5, "1", f"is missing; {profile.title} needs a date for a backorder")
    if profile.closed:
        _check_closed(body, profile)
        _check_type(body, lines, profile)


def envelope_faults(contents: Contents, profile: Profile) -> Iterator[Fault]:
    """What a closed profile asks of the ISA, GS and ST02 around each 855, which `check_855` does not see."""
    for interchange in contents.interchanges:
        groups = [group for group in interchange.groups if any(each.kind == "855" for each in group.sets)]
        if groups:
            yield from _isa_faults(interchange, groups[0].version, profile)
        for group in groups:
            yield from _group_faults(group, profile)


def _isa_faults(interchange: Interchange, group_version: str, profile: Profile) -> Iterator[Fault]:
    version, component = (profile.version or group_version)[:5], profile.delimiters[1]
    allowed = {1: ("00",), 3: ("00",), 12: (version,), 14: ("0", "1"), 15: ("I", "P", "T")}
    if version <= "00401":
        allowed[11] = ("U",)
    for element, codes in allowed.items():
        if (value := interchange.header.at(element)) not in codes:
            message = f"ISA{element:02} is {quoted(value)}; {profile.title} takes only {', '.join(codes)}"
            yield Fault("error", message, interchange.position, "ISA", element)
    # Only a warning: a sender must choose another sign when a product id contains the usual one.
    if interchange.delimiters.component != component:
        message = f"ISA16 is {quoted(interchange.delimiters.component)}; {profile.title} expects {quoted(component)}"
        yield Fault("warning", message, interchange.position, "ISA", 16)


def _group_faults(group: Group, profile: Profile) -> Iterator[Fault]:
    yield from (replace(fault, severity="error") for fault in group.faults if fault.severity == "warning")
    if group.header and (kind := group.header.at(1)) != GROUP_CODES["855"]:
        yield Fault("error", f"GS01 is {quoted(kind)}; {profile.title} takes only PR", group.position, "GS", 1)
    if group.header and len(day := group.header.at(4)) != _DATE_LENGTH:
        yield Fault("error", f"GS04 is {quoted(day)}; {profile.title} needs CCYYMMDD", group.position, "GS", 4)
    seen = set()
    for transaction in group.sets:
        if transaction.control in seen:
            message = f"ST02 is {quoted(transaction.control)} again; it must be unique within its group"
            yield Fault("error", message, transaction.position, "ST", 2)
        seen.add(transaction.control)


def codes_for(choices: Collection[str], profile: Profile) -> set[str]:
    """Every ACK01 that these choices of a rep's can be written with."""
    codes = {getattr(profile.codes, name) for choice in choices for name in _CHOICE_CODES[choice]}
    if "substituted" in choices and profile.codes.substituted == profile.codes.accepted:
        # A substitute with no code of its own is written as any other acceptance.
        codes |= codes_for(["accepted"], profile)
    return codes | set(profile.reason_codes.values()) if "rejected" in choices else codes


def _is_dated(action: WrittenAction) -> bool:
    return bool(action.ship_date or action.delivery_date)


def _check_line(body: Body, line: WrittenLine, profile: Profile) -> None:
    index = line.index
    # Where a CTP carries the new price, PO104 is the buyer's own figure, which no rep can mend.
    if profile.price_in != "CTP03" or line.new_price is None:
        if profile.require_price:
            _require_positive(body, index, 4, profile)
        _require_short(body, index, 4, profile)
    if profile.price_basis and (line.price or profile.require_price):
        _require_code(body, index, 5, (profile.price_basis,), profile)
    _require_code(body, index, 3, profile.units, profile)
    _require_code(body, index, 6, profile.id_types, profile)
    if profile.closed:
        _require_positive(body, index, 2, profile)
        _require_unused(body, index, range(6 + 2 * profile.most_ids, 26), profile)
        if not line.actions:
            body.report("error", index, f"This line has no ACK, and {profile.title} needs one", code="3")


def _check_actions(body: Body, line: WrittenLine, profile: Profile, codes: set[str]) -> None:
    for action in line.actions:
        if profile.closed:
            _require_code(body, action.index, 1, codes, profile)
            _require_positive(body, action.index, 2, profile)
            _require_code(body, action.index, 3, (line.unit,) if line.unit else profile.units, profile)
            if body.segments[action.index].at(4) or body.segments[action.index].at(5):
                _require_code(body, action.index, 4, (x12_lines.SHIP_DATE,), profile)
            _require_unused(body, action.index, range(6, 7 if "substituted" in profile.actions else 30), profile)
        elif action.quantity is not None:
            _require_positive(body, action.index, 2, profile)
    total = sum((action.quantity or Decimal(0) for action in line.actions), Decimal(0))
    if not profile.allow_more_than_ordered and line.quantity is not None and total > line.quantity:
        message = (
            f"Line {line.line_id or '(unnumbered)'} ordered {quantity(line.quantity)}, but its ACKs add up to "
            f"{quantity(total)}; {profile.title} takes no more than was ordered"
        )
        body.report("error", line.index, message)


def _check_closed(body: Body, profile: Profile) -> None:
    """Under a closed profile, whatever its guide does not list is refused."""
    allowed = {*_CLOSED_TAGS, *profile.extras, *(tag for extra in profile.extras for tag in _LOOP_TAGS.get(extra, ()))}
    if profile.list_price or profile.price_in == "CTP03":
        allowed.add("CTP")
    first_line = body.find("PO1") or len(body.segments)
    for index, segment in enumerate(body.segments):
        tag = segment[0]
        if tag in allowed:
            _require_unused(body, index, _UNUSED.get(tag, ()), profile)
            _require_centuries(body, index, profile)
        if tag not in allowed:
            body.report("error", index, f"{profile.title} does not take the {quoted(tag)} segment", code="6")
        elif tag == "BAK":
            _require_code(body, index, 1, {ORIGINAL, profile.revised_purpose}, profile)
            _require_code(
                body, index, 2, ("AC", "AD", "RD")[: 3 if profile.acknowledgment_type == "status" else 2], profile
            )
            _require_unused(body, index, [e for e in (5, 7, 8, 9, 10) if f"BAK{e:02}" not in profile.extras], profile)
            if len(segment) > 3 and segment[3] != segment.at(3):
                body.fail(index, 3, "6", "has blanks around it, so it will not match the order")
        elif tag == "CTP" and index < first_line:
            body.report("error", index, f"{profile.title} takes a CTP only within a line", code="2")
        elif tag == "CTP" and (profile.price_in != "CTP03" or segment.at(6)):
            _check_list_price(body, index, profile)
        elif tag == "DTM" and body.segments[index - 1][0] == "ACK":
            _require_code(body, index, 1, (x12_lines.DELIVERY_DATE,), profile)
            body.need_date(index, 2)
        elif tag == "DTM" and "DTM" not in profile.extras:
            body.report("error", index, f"{profile.title} takes a DTM only straight after an ACK", code="2")


def _check_list_price(body: Body, index: int, profile: Profile) -> None:
    _require_code(body, index, 2, x12_lines.LIST_PRICE_TYPES, profile)
    _require_code(body, index, 5, profile.units, profile)
    _require_code(body, index, 6, (x12_lines.DISCOUNT,), profile)
    for element in (3, 4, 7):
        _require_positive(body, index, element, profile)
    _require_short(body, index, 3, profile)


def _check_type(body: Body, lines: list[WrittenLine], profile: Profile) -> None:
    begin = body.find("BAK")
    if begin is None or body.segments[begin].at(2) != "AD" or profile.acknowledgment_type == "status":
        return
    codes = profile.codes
    # A code that also stands for an unchanged quantity proves nothing.
    confirming = {codes.accepted, codes.later, codes.backordered, codes.substituted}
    changing = {codes.rejected, codes.quantity, *profile.reason_codes.values()} - confirming
    if any(action.code in changing for line in lines for action in line.actions):
        body.report(
            "warning", begin, "BAK02 is AD (no change), but a quantity is changed or rejected; use AC", element=2
        )


def _require_code(body: Body, index: int, element: int, allowed: Collection[str], profile: Profile) -> None:
    """An empty `allowed` allows anything."""
    value = body.segments[index].at(element)
    if allowed and value not in allowed:
        found = f"is {quoted(value)}" if value else "is missing"
        body.fail(
            index, element, "7" if value else "1", f"{found}; {profile.title} takes only {', '.join(sorted(allowed))}"
        )


def _require_positive(body: Body, index: int, element: int, profile: Profile) -> None:
    value = body.segments[index].at(element)
    if (read_number(value) or 0) <= 0:
        found = f"is {quoted(value)}" if value else "is missing"
        body.fail(index, element, "6" if value else "1", f"{found}; {profile.title} needs a number above zero")


def _require_short(body: Body, index: int, element: int, profile: Profile) -> None:
    """Counts digits as they are written, trailing zeros included."""
    if sum(map(str.isdigit, body.segments[index].at(element))) > profile.price_digits:
        body.fail(index, element, "5", f"has more than the {profile.price_digits} digits that {profile.title} takes")


def _require_centuries(body: Body, index: int, profile: Profile) -> None:
    """The grammar passes the six-digit dates of old versions."""
    for element in _DATES.get(body.segments[index][0], ()):
        value = body.segments[index].at(element)
        if len(value) < _DATE_LENGTH and read_date(value):
            body.fail(index, element, "8", f"is {quoted(value)}; {profile.title} needs the century (CCYYMMDD)")


def _require_unused(body: Body, index: int, elements: Collection[int], profile: Profile) -> None:
    if used := next((element for element in elements if body.segments[index].at(element)), None):
        body.fail(index, used, "3", f"is filled in, but {profile.title} does not use it")
