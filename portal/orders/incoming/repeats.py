"""Says what an 850 means beside the orders that have its number: what its purpose makes plain, or what to ask."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum

from django.db.models import Q, QuerySet

from portal.exchange.arrivals import Cause
from portal.exchange.inbound import rulings
from portal.exchange.models import InboundDocument
from portal.orders import lifecycle
from portal.orders.incoming.reading import CANCELS, REPLACE
from portal.orders.incoming.reading import CHANGE as CHANGE
from portal.orders.lifecycle import Status
from portal.orders.lookup import dated_doubt, near_matches, newest_of, uses_dated
from portal.orders.matching import LineFinder, plain_label
from portal.orders.models import Order
from portal.orders.values import OrderLine, PurchaseOrder
from portal.partners.models import Partnership

ADD = "02"
_COPY = "07"
_REISSUE = "18"
_CANCEL_TO_REISSUE = re.compile(r"^(BEG|BCH)(.)17\2", re.MULTILINE)
# Purposes that speak of an order which should be here already.
_ABOUT_AN_ORDER = (*CANCELS, ADD, CHANGE, REPLACE)
_BLANKETS = ("BK", "BE", "KA", "KB", "KC")
# PO dates this far apart are those of two orders, not of an order and its correction.
_ANOTHER_SEASON = timedelta(days=90)
# The holds of an 850 that later changes to its number may wait for.
MAY_BE_AWAITED = (Cause.REFUSED, Cause.FAULTY)


class Choice(StrEnum):
    REPLACEMENT = "replacement"
    CHANGE = "change"
    NEW = "new"
    CANCEL = "cancel"
    DISMISS = "dismiss"
    # Never offered: it is plain, or it is not.
    DUPLICATE = "duplicate"


@dataclass(frozen=True, slots=True)
class Case:
    """`plain` is what to do without asking. Otherwise a person picks one of `choices`, or dismisses the document.

    orders: those that it may be about.
    setting: the profile's field that remembers the choice; empty where this case must be asked each time.
    awaits_order: the order that it speaks of may still come.
    """

    orders: Sequence[Order] = ()
    plain: Choice | None = None
    reason: str = ""
    choices: tuple[Choice, ...] = ()
    setting: str = ""
    awaits_order: bool = False


def case_of(value: PurchaseOrder, document: InboundDocument, partnership: Partnership, known: Sequence[Order]) -> Case:
    """`known` are the partnership's orders with this number, test or production like the document, oldest first."""
    case = _case_by_purpose(value, document, partnership, known)
    if not value.lines and Choice.NEW in case.choices:
        # It only takes lines out, so there is no order to be made of it.
        case = replace(case, choices=tuple(each for each in case.choices if each != Choice.NEW), setting="")
    alters = {case.plain, *case.choices} & {Choice.REPLACEMENT, Choice.CHANGE}
    # An unclear one is a change already, and has its place among the others.
    if not alters or len(case.orders) != 1 or document.cause == Cause.UNCLEAR:
        return case
    order = case.orders[0]
    later = _overtaken_by(value, document, order)
    if later is None:
        return case
    what = "change" if later.kind == "860" else "version"
    warning = f"A {what} that came later is already on {order}, and this older one could undo it."
    choices = case.choices or (Choice.REPLACEMENT,)
    return replace(case, plain=None, reason=f"{case.reason} {warning}".strip(), choices=choices, setting="")


def _overtaken_by(value: PurchaseOrder, document: InboundDocument, order: Order) -> InboundDocument | None:
    """The last of the order's documents that came after this one, and was applied while this one was held."""
    came_later = Q(file__gt=document.file_id) | Q(file=document.file_id, position__gt=document.position)
    applied = InboundDocument.objects.filter(thread=order.thread, status=InboundDocument.Status.APPLIED)
    later = applied.filter(came_later, kind__in=("850", "860")).defer("text").order_by("file", "position").last()
    if later is None or value.purpose not in _ABOUT_AN_ORDER:
        return later
    # An original is older than its replacement, whichever came first.
    is_original = order.revisions.filter(number=1, source=later).exists() and not _began_as_a_replacement(order)
    return None if is_original else later


def _case_by_purpose(
    value: PurchaseOrder, document: InboundDocument, partnership: Partnership, known: Sequence[Order]
) -> Case:
    same = [order for order in known if order.release == value.header.release]
    if value.purpose in _ABOUT_AN_ORDER:
        return _about_an_order(value, document, partnership, same, known)
    twin = next((order for order in reversed(known) if order.fingerprint == value.fingerprint), None)
    if twin and not same:
        # The order has moved on to a later revision number.
        return Case([twin], Choice.DUPLICATE)
    return _original(value, document, same, twin) if same else Case(plain=Choice.NEW)


def _original(value: PurchaseOrder, document: InboundDocument, same: Sequence[Order], twin: Order | None) -> Case:
    order = same[-1]
    restated = _last_restatement(order)
    is_restated_so = restated is not None and restated.ruling.fingerprint == value.fingerprint
    if twin and value.purpose == _COPY:
        return Case([twin], Choice.DUPLICATE)
    if order.status in (Status.CANCELLED, Status.CANCEL_PENDING):
        return _after_a_cancel(value, document, order)
    if is_restated_so:
        return Case([order], Choice.DUPLICATE)
    if order.header.marked_as == "information" and not value.header.marked_as and order.status not in lifecycle.FINAL:
        # The real order has followed its information copy.
        return Case([order], Choice.REPLACEMENT)
    if twin == order and restated and not _came_before(document, order):
        reason = f"{order} has come again as it first was, after another version replaced it."
        return Case([order], reason=reason, choices=_open_to(order, Choice.REPLACEMENT, Choice.NEW))
    if twin:
        return Case([twin], Choice.DUPLICATE)
    return _with_other_content(value, same)


def _after_a_cancel(value: PurchaseOrder, document: InboundDocument, order: Order) -> Case:
    if _came_before(document, order):
        reason = f"{order} has been cancelled since, and this is the very file that first brought it."
        return Case([order], reason=reason, choices=(Choice.NEW,))
    if value.purpose == _REISSUE or _reissue_is_awaited(order):
        return Case([order], Choice.NEW)
    fate = "was cancelled" if order.status == Status.CANCELLED else "is being cancelled"
    reason = f"{order} {'is void' if order.voided_at else fate}, and has now been sent again."
    return Case([order], reason=reason, choices=(Choice.NEW,), setting="on_reissued_order")


def _with_other_content(value: PurchaseOrder, same: Sequence[Order]) -> Case:
    order = same[-1]
    here = f"{order} is already here with other content"
    either = _open_to(order, Choice.REPLACEMENT, Choice.NEW)
    if value.header.order_type not in _BLANKETS and any(each.header.order_type in _BLANKETS for each in same):
        reason = f"{here}: it began as a blanket order, and this looks like a release, but has no number of its own."
        # A second release must not take the place of the first without a word.
        is_first = order.header.order_type in _BLANKETS and order.status not in lifecycle.PENDING
        may_remember = is_first or order.partnership.profile.on_blanket_release != "replacement"
        return Case([order], reason=reason, choices=either, setting="on_blanket_release" if may_remember else "")
    if _is_another_season(value, order):
        reason = f"{here}, dated {order.header.day:%d %b %Y}. The buyer may be using the number again."
        return Case([order], reason=reason, choices=either[::-1], setting="on_reused_number")
    if order.status in lifecycle.FINAL:
        reason = f"{here}, and is closed: it was {order.get_status_display().lower()}."
        setting = "on_reissued_order" if order.status == Status.REJECTED else ""
        return Case([order], reason=reason, choices=either, setting=setting)
    choices = (*either, Choice.CANCEL)
    if _began_as_a_replacement(order):
        reason = f"{here}, and began as a replacement. This may be the older original, arriving late."
        return Case([order], reason=reason, choices=choices)
    # A confirmation or an information copy that differs is not the habit that was remembered.
    setting = "on_altered_order" if value.purpose in ("00", _REISSUE) else ""
    reason = f"{here}, and this one does not say that it replaces it."
    return Case([order], reason=reason, choices=choices, setting=setting)


def _about_an_order(
    value: PurchaseOrder,
    document: InboundDocument,
    partnership: Partnership,
    same: Sequence[Order],
    known: Sequence[Order],
) -> Case:
    releases = newest_of(known)
    if not same and (value.header.release or len(releases) != 1):
        return _without_its_order(value, document, partnership, releases)
    order = same[-1] if same else releases[0]
    if earlier := _order_that_has_it(document, same):
        return Case([earlier], Choice.CANCEL if value.purpose in CANCELS else Choice.DUPLICATE)
    if dated := uses_dated(order, value.header.day):
        return _of_an_earlier_use(value, order, dated)
    if reason := why_wait(document, order, value.header.day):
        choices = () if order.status in lifecycle.FINAL else _ways_to_alter(value)
        return Case([order], reason=reason, choices=choices, awaits_order=True)
    if value.purpose in CANCELS:
        return Case([order], Choice.CANCEL)
    untouched = order.revision == 1 and order.status not in lifecycle.PENDING
    if untouched and order.fingerprint == value.fingerprint and _began_as_a_replacement(order):
        return Case([order], Choice.DUPLICATE)
    if order.status in lifecycle.FINAL:
        if _was_taken_already(document, order):
            return Case([order], Choice.DUPLICATE)
        reason = f"It alters {order}, which is closed. {lifecycle.why_not(lifecycle.Move.CHANGE, order.standing)}"
        return Case([order], reason=reason, choices=(Choice.NEW,))
    if _is_another_season(value, order) and order.header.order_type not in _BLANKETS and _shares_no_item(value, order):
        reason = f"It alters {order}, but ours is dated {order.header.day:%d %b %Y} and has none of its items."
        return Case([order], reason=reason, choices=(Choice.NEW, Choice.REPLACEMENT), awaits_order=True)
    if value.purpose == ADD:
        reason = f"It says to add to {order}, but not whether its lines are new ones or all of them."
        return Case([order], reason=reason, choices=(Choice.CHANGE, Choice.REPLACEMENT, Choice.NEW))
    if value.purpose == CHANGE and (silent := left_out(value, order)):
        labels = ", ".join(line.label for line in silent[:10])
        reason = f"It changes {order}, but does not mention line {labels}, which may be unchanged or cancelled."
        return Case([order], reason=reason, choices=(Choice.CHANGE, Choice.REPLACEMENT), setting="on_partial_change")
    return Case([order], Choice.REPLACEMENT)


def why_wait(document: InboundDocument, order: Order, day: date | None) -> str:
    """Why a change or a cancel may be for an 850 that was not taken in, and not for this order; empty if it is not.

    `day` is the PO date that it quotes.
    """
    for other in _left_aside_before(document, order):
        value: PurchaseOrder | None = rulings.stored_parcel(other).reading.value
        if value is None or value.purpose in _ABOUT_AN_ORDER or value.header.release != order.release:
            continue
        dates_tell = day is not None and (day == value.header.day) != (day == order.header.day)
        has_its_date = dates_tell and day == value.header.day
        if other.status == InboundDocument.Status.DISMISSED:
            if has_its_date:
                return f"It gives the PO date of another {order}, {day:%d %b %Y}, which was dismissed."
        elif has_its_date or (not dates_tell and _is_another_order(value, order)):
            return f"Another {order} came before this, and is held. This may be for that one, so settle it first."
    return ""


def _left_aside_before(document: InboundDocument, order: Order) -> Iterator[InboundDocument]:
    """The earlier 850s with the order's number that are held or dismissed."""
    statuses = InboundDocument.Status
    # The rest is compared in Python, so that the database goes by the number.
    namesakes = InboundDocument.objects.filter(kind="850", reference=order.number)
    for other in namesakes.exclude(status__in=(statuses.APPLIED, statuses.DUPLICATE)).defer("text"):
        came_first = (other.file_id, other.position) < (document.file_id, document.position)
        is_ours = other.partnership_id == order.partnership_id and other.envelope.is_test == order.is_test
        # One that has been woken keeps its cause until it has run, which in this file it has.
        has_run = other.status == statuses.DUE and other.file_id == document.file_id
        is_aside = other.status == statuses.DISMISSED or (other.cause in MAY_BE_AWAITED and not has_run)
        if came_first and is_ours and is_aside:
            yield other


def _is_another_order(value: PurchaseOrder, order: Order) -> bool:
    """Whether an original is more likely an order of its own than a correction of this one."""
    is_release = order.header.order_type in _BLANKETS and value.header.order_type not in _BLANKETS
    is_over = order.status in (*lifecycle.FINAL, Status.CANCEL_PENDING)
    return is_release or is_over or _is_another_season(value, order)


def _ways_to_alter(value: PurchaseOrder) -> tuple[Choice, ...]:
    if value.purpose in CANCELS:
        return (Choice.CANCEL,)
    return (Choice.CHANGE, Choice.REPLACEMENT) if value.purpose in (ADD, CHANGE) else (Choice.REPLACEMENT,)


def _of_an_earlier_use(value: PurchaseOrder, newest: Order, dated: Sequence[Order]) -> Case:
    still_open = [order for order in (*dated, newest) if order.status not in lifecycle.FINAL]
    return Case(still_open, reason=dated_doubt(newest, dated), choices=_ways_to_alter(value))


def _without_its_order(
    value: PurchaseOrder, document: InboundDocument, partnership: Partnership, releases: Sequence[Order]
) -> Case:
    cancels = value.purpose in CANCELS
    release = value.header.release
    name = f"PO {value.header.number}" + (f", release {release}" if release else "")
    near = releases or near_matches(partnership, value.header.number, is_test=document.envelope.is_test)
    reason = f"It {'cancels' if cancels else 'alters'} {name}, which has not arrived."
    if releases and not release:
        reason = (
            f"{name} has several releases ({', '.join(each.release for each in releases[:10])}), and it names none."
        )
    elif near:
        reason += f" We do have {'; '.join(map(str, near[:5]))}."
    else:
        reason += " It will be applied when that comes."
    still_open = [order for order in near if order.status not in lifecycle.FINAL]
    choices: list[Choice] = []
    if still_open:
        choices += [Choice.CANCEL] if cancels else [Choice.REPLACEMENT]
        if value.purpose in (ADD, CHANGE):
            choices.append(Choice.CHANGE)
    if not cancels:
        choices.append(Choice.NEW)
    case = Case(still_open, reason=reason, choices=tuple(choices), awaits_order=True)
    if not near and not cancels:
        return replace(case, setting="on_unknown_replacement")
    if len(releases) != 1 or not _is_later_revision(release, releases[0]):
        return case
    if cancels and still_open and partnership.profile.on_new_release == "replacement":
        return Case(still_open, Choice.CANCEL)
    is_whole = value.purpose == REPLACE or (value.purpose == CHANGE and not left_out(value, releases[0]))
    return replace(case, setting="on_new_release") if is_whole else case


def _is_later_revision(release: str, order: Order) -> bool:
    """For a buyer that counts revisions in the release number. One that arrives late must not undo a newer one."""
    earlier = plain_label(order.release)
    later = plain_label(release)
    return (len(later), later) > (len(earlier), earlier)


def twins_in(order: Order, value: PurchaseOrder) -> list[OrderLine | None]:
    """For each line of the 850, the order's open line that it restates: by number or, with none, by product id."""
    gone = {line.key for line in dropped_from(order, value)}
    finder = LineFinder([line for line in _as_asked(order) if line.key not in gone])
    taken: set[int] = set()
    twins = []
    for line in value.lines:
        found = finder.numbered(line.line_id) if line.line_id else finder.with_ids(each for _, each in line.ids)
        twin = next((each for each in found if each.key not in taken), None)
        if twin:
            taken.add(twin.key)
        twins.append(twin)
    return twins


def dropped_from(order: Order, value: PurchaseOrder) -> list[OrderLine]:
    """The order's open lines that the 850 sets to zero."""
    if not value.dropped:
        return []
    in_sequence = sorted([*value.lines, *value.dropped], key=lambda line: line.key)
    twins = twins_in(order, replace(value, lines=in_sequence, dropped=()))
    return [twin for line, twin in zip(in_sequence, twins, strict=True) if twin and not line.quantity]


def left_out(value: PurchaseOrder, order: Order) -> list[OrderLine]:
    """The order's open lines that the 850 says nothing of."""
    named = {twin.key for twin in (*twins_in(order, value), *dropped_from(order, value)) if twin}
    return [line for line in _as_asked(order) if line.key not in named]


def _as_asked(order: Order) -> list[OrderLine]:
    """The open lines that the buyer's system knows, since it never sees a change made in the portal."""
    lines = {row.key: row.value for row in order.lines_at()} | order.asked.lines
    return [line for line in lines.values() if not line.cancelled and line.key not in order.asked.added]


def _open_to(order: Order, *choices: Choice) -> tuple[Choice, ...]:
    """A closed order can only be followed by a new one."""
    return (Choice.NEW,) if order.status in lifecycle.FINAL else choices


def _is_another_season(value: PurchaseOrder, order: Order) -> bool:
    ours, theirs = order.header.day, value.header.day
    return ours is not None and theirs is not None and abs(theirs - ours) >= _ANOTHER_SEASON


def _shares_no_item(value: PurchaseOrder, order: Order) -> bool:
    return {line.item for line in value.lines}.isdisjoint(line.item for line in order.open_lines())


def _documents_of(order: Order) -> QuerySet[InboundDocument]:
    return InboundDocument.objects.filter(thread=order.thread, kind="850", status=InboundDocument.Status.APPLIED)


def _last_restatement(order: Order) -> InboundDocument | None:
    """The latest 850 that was taken as the order's new content without saying so itself."""
    if order.revision == 1 and order.first_answered_at is None and order.partnership.profile.choreography == "open":
        return None
    return _documents_of(order).filter(ruled__has_key="fingerprint").defer("text").order_by("pk").last()


def _came_before(document: InboundDocument, order: Order) -> bool:
    return _documents_of(order).filter(file__digest=document.file.digest, position=document.position).exists()


def _order_that_has_it(document: InboundDocument, same: Sequence[Order]) -> Order | None:
    """A file that comes again speaks of the order that it was for, not of a later one with that number."""
    return next((order for order in same[:-1] if _came_before(document, order)), None)


def _reissue_is_awaited(order: Order) -> bool:
    """Whether the buyer's cancel said that the order would be issued again."""
    documents = InboundDocument.objects.filter(thread=order.thread, status=InboundDocument.Status.APPLIED)
    return any(_CANCEL_TO_REISSUE.search(text) for text in documents.values_list("text", flat=True))


def _was_taken_already(document: InboundDocument, order: Order) -> bool:
    """Whether the same segments, from BEG to the last before SE, are among the order's documents."""
    content = document.text.split("\n")[1:-1]
    return any(text.split("\n")[1:-1] == content for text in _documents_of(order).values_list("text", flat=True))


def _began_as_a_replacement(order: Order) -> bool:
    source = InboundDocument.objects.filter(pk__in=order.revisions.filter(number=1).values("source")).first()
    if source is None:
        return False
    first: PurchaseOrder | None = rulings.stored_parcel(source).reading.value
    return first is not None and first.purpose in _ABOUT_AN_ORDER
