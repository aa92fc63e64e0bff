"""Opens, saves and submits drafts. Two reps never overwrite each other unawares."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting import advisers, queries
from acknowledgments.drafting.entries import LineEntry, blank_entry, entry_from, parse_entry
from acknowledgments.drafting.subjects import Question, question_of
from acknowledgments.models import Draft, DraftLine
from acknowledgments.rules import Problem, about
from acknowledgments.values import Answer
from portal.core import stored_json
from portal.core.errors import Refusal, Stale
from portal.orders.models import Order
from portal.orders.updates import lock_order
from portal.orders.values import OrderLine
from portal.partners.actors import Actor

Edit = Callable[[LineEntry, OrderLine, Question], LineEntry]


class Conflict(Stale):
    """Someone saved the same part after this person's page was drawn."""

    def __init__(self, name: str, version: int) -> None:
        super().__init__(f"{name} changed this while you were working on it.")
        self.name, self.version = name, version


@dataclass(frozen=True, slots=True)
class LineState:
    """A line of a draft. `answered` is None until the entry is a valid answer."""

    line: OrderLine
    entry: LineEntry
    answered: AnsweredLine | None
    problems: list[Problem]
    version: int = 0


def evaluate(question: Question, line: OrderLine, entry: LineEntry, version: int = 0) -> LineState:
    answer, problems = parse_entry(entry, line, question.header.currency)
    answered = AnsweredLine.of(question.header, line, answer) if answer else None
    if answered:
        problems = question.problems(answered)
    return LineState(line, entry, None if problems else answered, problems, version)


def states(draft: Draft, question: Question, lines: Iterable[OrderLine] | None = None) -> list[LineState]:
    """Of all the question's lines, or of those given."""
    wanted = question.lines if lines is None else list(lines)
    keys = {line.key for line in wanted}
    rows = queries.entries(draft_id=draft.pk, first=min(keys), last=max(keys)) if keys else []
    stored = {key: (stored_json.load(LineEntry, entry), version) for key, entry, version in rows if key in keys}
    return [evaluate(question, line, *(stored.get(line.key) or (blank_entry(line), 0))) for line in wanted]


def visible_drafts(actor: Actor) -> QuerySet[Draft]:
    drafts = Draft.objects.filter(actor.sees("order__partnership"))
    return drafts.select_related("order__partnership__buyer", "order__partnership__supplier")


@transaction.atomic
def open_draft(question: Question, *, by: Actor) -> Draft:
    """The draft that is under way, or a new one filled with the promises in force."""
    order = question.order
    by.require_supplier(order.partnership)
    if reason := question.why_closed():
        raise Refusal(reason)
    draft, created = Draft.objects.get_or_create(
        order=order, subject=question.subject, closed_at=None, defaults={"revision": order.revision}
    )
    draft.order = order
    if created and (start := question.starting_answer()) != Answer():
        draft.supplier_order_number, draft.fields = start.supplier_order_number, start.fields
        draft.note = start.note
        known = [line for line in question.lines if line.key in start.lines]
        write_lines(draft, [evaluate(question, line, entry_from(start.lines[line.key], line)) for line in known], by)
    return draft


def lock(draft: Draft, *, by: Actor) -> Question:
    """Locks and refreshes a draft inside a transaction, and brings it up to the order's revision."""
    by.require_supplier(draft.order.partnership)
    order = draft.order
    stored = queries.locked_draft.first(pk=draft.pk)
    if stored is None:
        raise Draft.DoesNotExist
    for name, value in stored.items():
        setattr(draft, name, value)
    if draft.closed_at:
        raise Stale("This draft is closed: the order has been answered, or the draft discarded. Reload the page.")
    if draft.revision > order.revision:
        draft.order = Order.objects.get(pk=order.pk)
    question = question_of(draft)
    if draft.revision < draft.order.revision:
        _rebase(draft, question, by)
    return question


@transaction.atomic
def save_line(
    draft: Draft, key: int, edit: Edit, *, version: int, revision: int, by: Actor
) -> tuple[Question, LineState]:
    """`edit` makes the new entry from the stored one. `version` and `revision` are those that the rep saw."""
    question = lock(draft, by=by)
    line = question.line(key)
    if line is None or (revision < draft.revision and draft.order.lines.filter(key=key, since__gt=revision).exists()):
        raise Stale(f"{draft.order.partnership.buyer} has changed this line. Reload the page to see how.")
    row = queries.draft_line.first(draft_id=draft.pk, key=key)
    if row and row.version != version:
        raise Conflict(_name_for(row.user, by), row.version)
    before = stored_json.load(LineEntry, row.entry) if row else blank_entry(line)
    draft.version += 1
    state = evaluate(question, line, edit(before, line, question), draft.version)
    saved = _row(draft, state, by)
    saved.pk = row.pk if row else None
    saved.save(force_update=bool(row))
    draft.answered_count += saved.is_answered - (row.is_answered if row else 0)
    draft.confirmed_value += saved.confirmed_value - (row.confirmed_value if row else 0)
    draft.save(update_fields=["version", "answered_count", "confirmed_value"])
    return question, state


@transaction.atomic
def save_header(
    draft: Draft, number: str, note: str, *, version: int, by: Actor, fields: Mapping[str, str] | None = None
) -> None:
    lock(draft, by=by)
    if draft.header_version != version:
        raise Conflict(_name_for(draft.header_user, by), draft.header_version)
    draft.version += 1
    draft.supplier_order_number, draft.note = number, note
    draft.fields = {**draft.fields, **(fields or {})}
    draft.header_version, draft.header_user = draft.version, by.user
    draft.save()


@transaction.atomic
def put_entries(draft: Draft, entries: Mapping[int, LineEntry], *, by: Actor) -> list[LineState]:
    """Replaces these lines of the draft, for answers that come in bulk, such as from a sheet."""
    question = lock(draft, by=by)
    changed = [evaluate(question, line, entries[line.key]) for line in question.lines if line.key in entries]
    write_lines(draft, changed, by)
    return changed


def write_lines(draft: Draft, changed: Iterable[LineState], by: Actor) -> None:
    """Stores many lines of a locked draft as one new version."""
    draft.version += 1
    fields = ["entry", "version", "user", "is_started", "is_answered", "is_exception", "confirmed_value"]
    rows = [_row(draft, state, by) for state in changed]
    DraftLine.objects.bulk_create(
        rows, 2000, update_conflicts=True, update_fields=fields, unique_fields=["draft", "key"]
    )
    values = [row.confirmed_value for row in queries.progress(draft_id=draft.pk) if row.is_answered]
    draft.answered_count, draft.confirmed_value = len(values), sum(values, Decimal(0))
    draft.save()


def answer_of(draft: Draft, all_states: Iterable[LineState]) -> Answer:
    lines = {state.line.key: state.answered.answer for state in all_states if state.answered}
    reasons = {action.reason if not action.supplies else "" for line in lines.values() for action in line.actions}
    # Where every unit is turned down for one reason, that is the order's reason too.
    reason = reasons.pop() if len(reasons) == 1 else ""
    return Answer(lines, draft.supplier_order_number, draft.note, reason=reason, fields=draft.fields)


@transaction.atomic
def submit_draft(draft: Draft, *, version: int, by: Actor, posted: Mapping[str, object] | None = None) -> bool:
    """Sends exactly the version that was reviewed. False if it was sent already, as on a double click.

    `posted` is the review's form, with its seals.
    """
    by.require_supplier(draft.order.partnership)
    draft.order = lock_order(draft.order_id)
    if Draft.objects.filter(pk=draft.pk, was_sent=True).exists():
        return False
    question = lock(draft, by=by)
    if draft.version != version:
        raise Stale("This answer or its order changed after you opened the review. Check it once more.")
    all_states = states(draft, question)
    if problems := [about(state.line, problem.message) for state in all_states for problem in state.problems]:
        raise Refusal(*problems[:20])
    question.submit(answer_of(draft, all_states), revision=draft.revision, by=by)
    advisers.confirm_sent(draft.order, posted or {})
    Draft.objects.filter(pk=draft.pk).update(was_sent=True)
    return True


def close(draft: Draft) -> None:
    draft.lines.all().delete()
    draft.closed_at = timezone.now()
    draft.save()


def _rebase(draft: Draft, question: Question, by: Actor) -> None:
    """Keeps the answers on lines that the buyer did not touch."""
    touched = draft.order.lines.filter(since__gt=draft.revision)
    labels = list(
        dict.fromkeys(line_id or str(key) for line_id, key in touched.order_by("key").values_list("line_id", "key"))
    )
    draft.lines.filter(key__in=touched.values("key")).delete()
    draft.notice = f"{draft.order.partnership.buyer} changed this order after the draft was started."
    if labels:
        shown = ", ".join(labels[:10]) + (" and others" if len(labels) > 10 else "")
        draft.notice += f" Look again at line{'s' * (len(labels) > 1)} {shown}. Your other answers are kept."
    draft.revision = draft.order.revision
    # New header dates or conditions can turn a kept answer into an exception, or forbid it.
    for state in states(draft, question):
        if state.version:
            fresh = _row(draft, state, by)
            judged = {name: getattr(fresh, name) for name in ("is_answered", "is_exception", "confirmed_value")}
            draft.lines.filter(key=state.line.key).exclude(**judged).update(**judged)
    write_lines(draft, [], by)


def _row(draft: Draft, state: LineState, by: Actor) -> DraftLine:
    answered = state.answered
    return DraftLine(
        draft=draft,
        key=state.line.key,
        entry=stored_json.dump(state.entry),
        version=draft.version,
        user=by.user,
        is_started=state.entry.is_started,
        is_answered=answered is not None,
        is_exception=answered is not None and answered.is_exception,
        confirmed_value=answered.confirmed_value if answered else Decimal(0),
    )


def _name_for(user: object, by: Actor) -> str:
    return "Another of your windows" if user == by.user else str(user or "Your item list")
