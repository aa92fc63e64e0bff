"""Takes one of a hold's ways out, on the record, and runs the document again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from django.db import transaction

from changeorders import clarifying
from changeorders.models import Change
from changeorders.values import Doubt
from portal.core.errors import Refusal, Stale
from portal.core.subjects import ORDER, subject_of
from portal.core.typed_input import without_nul
from portal.exchange.arrivals import Cause, Status
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile
from portal.holds import supplying, ways
from portal.holds.finding import Hold, find_hold
from portal.holds.ways import Way
from portal.orders.incoming.intake import waiting_behind
from portal.partners import audit, partnerships
from portal.partners.actors import Actor

LONGEST_REASON = 500
_NO_REASON = "No reason was given."
_SWITCHES = {"trust_counts": (Cause.FAULTY,), "dismiss_unsupported": (Cause.UNSUPPORTED,)}
# The holds that each setting may settle.
SETTLED_BY = {**_SWITCHES, **dict.fromkeys(ways.REMEMBERED_CASES, (Cause.REFUSED, Cause.NO_ORDER))}


@dataclass(frozen=True, slots=True)
class Resolution:
    """`to` picks among the way's targets. `values` fill its blanks, or answer a change's further questions."""

    choice: str
    reason: str = ""
    remember: bool = False
    to: str = ""
    values: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Outcome:
    """`status` is an inbound document's. `thread` is the order that it now belongs to, if any."""

    status: str
    reason: str = ""
    thread: str = ""

    @property
    def words(self) -> str:
        if self.status == Status.HELD:
            return f"It is still held. {self.reason}"
        if self.status == Status.DUE:
            return "It waits to be run again, which happens within a few minutes."
        said = {Status.DUPLICATE.value: "It is a duplicate.", Status.DISMISSED.value: "It has been dismissed."}
        return said.get(self.status, "It has been applied.")


def resolve(hold: Hold, resolution: Resolution, *, by: Actor) -> Outcome:
    by.require_admin()
    resolution = replace(resolution, reason=checked_reason(resolution.reason))
    if hold.change:
        return _resolve_change(hold, hold.change, resolution, by)
    assert hold.document is not None
    summary, woken_files = _rule_on(hold.document, resolution, by)
    # In the order in which they came, since a later document may replace an earlier one.
    for file_id in sorted(woken_files):
        inbox.process_or_log(file_id)
    document = InboundDocument.objects.filter(pk=hold.document.pk).defer("text").first()
    if document is None:
        # What stood for a file's unreadable content goes once the file can be read.
        return Outcome(Status.APPLIED)
    if document.thread:
        audit.record(by, "inbox.resolved", document.thread, summary, after={"document": document.pk})
    return Outcome(document.status, document.reason, document.thread)


def checked_reason(reason: str) -> str:
    reason = " ".join(without_nul(reason).split())
    if len(reason) > LONGEST_REASON:
        raise Refusal(f"The reason has {len(reason):,} characters; the limit is {LONGEST_REASON}.")
    return reason


def _way(hold: Hold, choice: str) -> Way:
    offered = ways.ways_of(hold)
    way = next((each for each in offered if each.name == choice), None)
    if way is None:
        names = ", ".join(each.name for each in offered)
        raise Refusal(f'"{choice[:40]}" is not a way out for {hold.title}. Choose from: {names}.')
    return way


@transaction.atomic
def _rule_on(document: InboundDocument, resolution: Resolution, by: Actor) -> tuple[str, set[int]]:
    """What was done, in words, and the files that must now run."""
    # The inbox's own first lock, so that the file is not being run meanwhile.
    InboundFile.objects.select_for_update(no_key=True).values_list("pk").get(pk=document.file_id)
    hold = find_hold(str(document.pk))
    if hold.document is None or hold.change:
        raise Stale(f"{hold.title} is now held for another reason. Look at it again.")
    document = hold.document
    way = _way(hold, resolution.choice)
    if resolution.values and not way.blanks:
        raise Refusal(f'"{way.name}" takes no values.')
    if way.name in (ways.SUPPLY, ways.TRUST) and not resolution.reason:
        raise Refusal("Give a reason, such as who at the buyer confirmed it.")
    if resolution.remember:
        _remember(hold, way, by)
    summary = f"{_TAKE.get(way.name, _take_as)(document, way, resolution)} {resolution.reason}".strip()
    after = {"document": document.pk, "choice": way.name, **document.ruling.values}
    before = {"reason": document.reason}
    audit.record(by, "inbox.resolved", subject_of("file", document.file_id), summary, before=before, after=after)
    if way.name == ways.DISMISS:
        _mark_dismissed(document, resolution.reason, by)
    to_run = InboundDocument.objects.filter(pk=document.pk)
    if way.name == ways.DISMISS and document.kind == "850":
        to_run |= waiting_behind(document)
    if resolution.remember:
        causes = SETTLED_BY[way.setting]
        to_run |= InboundDocument.objects.filter(partnership=document.partnership_id, cause__in=causes)
    files = set(to_run.filter(status=Status.HELD).values_list("file", flat=True))
    inbox.wake(to_run)
    return summary, files


def _remember(hold: Hold, way: Way, by: Actor) -> None:
    if not way.setting or hold.partnership is None:
        raise Refusal("This choice cannot be remembered: each such document needs a look of its own.")
    value = True if way.setting in _SWITCHES else way.name
    partnerships.remember_setting(hold.partnership, way.setting, value, by=by)


def _take_as(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    thread = ""
    if way.targets:
        thread = subject_of(ORDER, int(ways.pick(way.targets, resolution.to, "order").value))
    document.rule(replace(document.ruling, taken_as=way.name, thread=thread))
    return f"Took {document} as {'a new order' if way.name == 'new' else f'a {way.name}'}."


def _match(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    target = ways.pick(way.targets, resolution.to, "order")
    document.rule(replace(document.ruling, thread=subject_of(ORDER, int(target.value))))
    return f"Matched {document} to {target.label}."


def _match_reply(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    target = ways.pick(way.targets, resolution.to, "reply")
    document.rule(replace(document.ruling, replies=(*document.ruling.replies, int(target.value))))
    return f"Matched {document} to a reply. {target.label}."


def _give_to_supplier(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    target = ways.pick(way.targets, resolution.to, "supplier")
    document.rule(replace(document.ruling, partnership=int(target.value), thread=""))
    return f"Gave {document} to {target.label}."


def _supply(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    values = supplying.checked_values(document, resolution.values)
    document.rule(replace(document.ruling, values=document.ruling.values | values))
    given = "; ".join(f'"{values[blank.place]}" where {blank.problem}' for blank in way.blanks)
    return f"Supplied {given}, in {document}."


def _trust(document: InboundDocument, way: Way, resolution: Resolution) -> str:
    InboundDocument.objects.filter(pk=document.pk).update(counts_waived=True)
    return f"Accepted {document} despite a wrong count. {document.reason}"


_TAKE = {
    ways.MATCH: _match,
    ways.REPLY: _match_reply,
    ways.SUPPLIER: _give_to_supplier,
    ways.SUPPLY: _supply,
    ways.TRUST: _trust,
    ways.RETRY: lambda document, *_: f"Ran {document} again.",
    ways.DISMISS: lambda document, *_: f"Dismissed {document}.",
}


def _mark_dismissed(document: InboundDocument, why: str, by: Actor) -> None:
    """Its cause stays, so that a 997 which is still owed says what was wrong with it."""
    reason = f"{document.reason} Dismissed by {by.name}: {why or _NO_REASON}"
    InboundDocument.objects.filter(pk=document.pk).update(status=Status.DISMISSED, reason=reason)


@transaction.atomic
def _resolve_change(hold: Hold, change: Change, resolution: Resolution, by: Actor) -> Outcome:
    way = _way(hold, resolution.choice)
    thread = change.order.thread
    if way.name != ways.DISMISS:
        picked = _answers(change.doubts, resolution)
        change = clarifying.clarify(change, picked, remember=resolution.remember, by=by)
        if change.status == Change.Status.HELD:
            return Outcome(Status.HELD, change.hold_reason, thread)
        return Outcome(Status.DUPLICATE if change.status == Change.Status.REJECTED else Status.APPLIED, "", thread)
    if resolution.remember:
        _remember(hold, way, by)
    clarifying.withdraw(change, by=by)
    if hold.document:
        _mark_dismissed(hold.document, resolution.reason, by)
    summary = f"Dismissed {change.name}. {resolution.reason}".strip()
    audit.record(by, "inbox.resolved", thread, summary, after={"change": change.pk, "choice": way.name})
    return Outcome(Status.DISMISSED, resolution.reason, thread)


def _answers(doubts: list[Doubt], resolution: Resolution) -> dict[str, str]:
    """The choice answers the first question. One that is to be remembered answers every question of its kind."""
    picked = {doubts[0].topic: resolution.choice}
    habit = next(option.remembered_as for option in doubts[0].options if option.value == resolution.choice)
    if habit and resolution.remember:
        picked |= {
            each.topic: option.value for each in doubts for option in each.options if option.remembered_as == habit
        }
    picked |= resolution.values
    if unanswered := [doubt for doubt in doubts if doubt.topic not in picked]:
        raise Refusal(
            "It has more questions. Answer each with a value, under its topic:",
            *(
                f"  {each.topic}={'|'.join(option.value for option in each.options)}  {each.question}"
                for each in unanswered
            ),
        )
    return picked
