"""Puts a sheet's answers into drafts. Nothing is sent, and a colleague's answer is replaced only when asked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from django.db import transaction

from acknowledgments.drafting import drafts
from acknowledgments.drafting.drafts import LineState
from acknowledgments.drafting.entries import entry_from, parse_entry
from acknowledgments.drafting.subjects import Question
from acknowledgments.models import Draft
from acknowledgments.sheets.notation import Doubt
from acknowledgments.sheets.reading import Reading, RowError, Sheet, SheetLine, keeping
from acknowledgments.sheets.sorting import Pile, sort_rows
from portal.core.errors import Refusal
from portal.orders.models import Order
from portal.orders.updates import lock_order
from portal.partners.actors import Actor

_UNREAD = "Part of an uploaded sheet could not be read"


@dataclass(frozen=True, slots=True)
class Clash:
    """A line that a colleague has answered otherwise. `version` is that of their answer."""

    key: int
    version: int
    label: str
    name: str
    theirs: str
    sheets: str


@dataclass(slots=True)
class Drafted:
    """What became of one order's rows."""

    order_id: int
    lines: int = 0
    errors: list[RowError] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)


@dataclass(slots=True)
class Outcome:
    """`errors` are those of rows that belong to no order; `ignored` are the headings that were not read.

    `remarks` say what else was passed over or interpreted.
    """

    orders: list[Drafted] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Import:
    """Reads a whole sheet before anything is written, so that doubts can be settled first."""

    def __init__(self, sheet: Sheet, *, meant: Order | None, by: Actor) -> None:
        self._sheet, self._by = sheet, by
        orders = Order.objects.visible_to(by).filter(partnership__supplier__in=by.acts_for)
        piles, self._errors = sort_rows(sheet.records, orders, meant)
        self._read = [(pile, self._reading(pile)) for pile in piles]

    def _reading(self, pile: Pile) -> Reading:
        order = pile.order
        seen = pile.revision or order.revision
        changed = _changed_since(order, seen) if seen < order.revision else set()
        header = order.header_at(seen) if seen < order.revision else order.header
        return self._sheet.read(pile.records, order.open_lines(), order.currency, header=header, changed=changed)

    @property
    def doubts(self) -> list[Doubt]:
        return sorted((doubt for _, reading in self._read for doubt in reading.doubts), key=lambda doubt: doubt.row)

    def apply(self) -> Outcome:
        drafted = [self._draft(pile, reading, None) for pile, reading in self._read]
        remarks = dict.fromkeys(remark for _, reading in self._read for remark in reading.remarks)
        return Outcome(drafted, sorted(self._errors), self._sheet.unread_columns, [*self._sheet.remarks, *remarks])

    def overrule(self, before: Drafted) -> Drafted:
        """Replaces the answers that clashed, each only if it is still the one that was shown."""
        pile, reading = next(((p, r) for p, r in self._read if p.order.pk == before.order_id), (None, None))
        if pile is None or reading is None:
            raise Refusal("You can no longer answer this order.")
        after = self._draft(pile, reading, {clash.key: clash.version for clash in before.clashes})
        return replace(after, lines=before.lines + after.lines, errors=sorted({*before.errors, *after.errors}))

    def _draft(self, pile: Pile, reading: Reading, overruled: Mapping[int, int] | None) -> Drafted:
        result = Drafted(pile.order.pk, errors=list(reading.errors))
        wanted = [each for key, each in reading.lines.items() if overruled is None or key in overruled]
        try:
            with transaction.atomic():
                self._write(pile, wanted, overruled or {}, result)
        except Refusal as refusal:
            result = Drafted(pile.order.pk, errors=[RowError(pile.records[0].number, str(refusal))])
        result.errors.sort()
        return result

    def _write(self, pile: Pile, wanted: list[SheetLine], overruled: Mapping[int, int], result: Drafted) -> None:
        order = lock_order(pile.order.pk)
        draft = drafts.open_draft(Question(order), by=self._by)
        question = drafts.lock(draft, by=self._by)
        seen = min(pile.revision or pile.order.revision, pile.order.revision)
        outdated = _changed_since(order, seen)
        authors = self._colleagues_lines(draft)
        changed, unread = [], sorted({error.row for error in result.errors})
        for each, before in zip(wanted, drafts.states(draft, question, [w.line for w in wanted]), strict=True):
            line = each.line
            if line.key in outdated:
                message = f"The buyer changed line {line.label} after the download. Answer it in the draft."
                result.errors.append(RowError(each.rows[0], message))
                continue
            earlier, _ = parse_entry(before.entry, line)
            state = drafts.evaluate(question, line, entry_from(keeping(each.answer, earlier), line))
            is_same = earlier is not None and parse_entry(state.entry, line)[0] == earlier
            if line.key in authors and not is_same and overruled.get(line.key) != before.version:
                result.clashes.append(
                    Clash(line.key, before.version, line.label, authors[line.key], _said(before), _said(state))
                )
                continue
            changed += [] if is_same else [state]
            result.lines += 1
            result.errors += _problems(each, state)
        # The draft says so too, or accepting "the remaining lines" would accept what the sheet meant to refuse.
        if not overruled and (not draft.notice or draft.notice.startswith(_UNREAD)):
            draft.notice = _unread_notice(unread)
        if order.revision > seen or (pile.revision is None and order.revision > 1 and not order.first_answered_at):
            draft.notice = f"{order.partnership.buyer} has changed this order, and the sheet may not show that."
        if not overruled:
            result.errors += self._write_order_values(pile, draft)
        drafts.write_lines(draft, changed, self._by)

    def _write_order_values(self, pile: Pile, draft: Draft) -> list[RowError]:
        values = self._sheet.order_values(pile.records, pile.order.partnership.profile)
        errors = [RowError(*each) for each in values.errors]
        pairs = [(draft.supplier_order_number, values.number)]
        pairs += [(draft.fields.get(name, ""), value) for name, value in values.fields.items()]
        differing = [(old, new) for old, new in pairs if new and new != old]
        replaced = [(old, new) for old, new in differing if old]
        if replaced and draft.header_user not in (None, self._by.user):
            theirs, sheets = replaced[0]
            message = f'{draft.header_user} gave "{theirs}" where the sheet has "{sheets}". Settle it in the draft.'
            return [*errors, RowError(pile.records[0].number, message)]
        if differing:
            draft.supplier_order_number = values.number or draft.supplier_order_number
            draft.fields = draft.fields | values.fields
            draft.header_version, draft.header_user = draft.version + 1, self._by.user
        return errors

    def _colleagues_lines(self, draft: Draft) -> dict[int, str]:
        """What the item list drafted has no user, and gives way."""
        rows = draft.lines.filter(is_started=True, user__isnull=False).exclude(user=self._by.user)
        return {row.key: str(row.user) for row in rows.select_related("user").defer("entry")}


def _changed_since(order: Order, revision: int) -> set[int]:
    return set(order.lines.filter(since__gt=revision).values_list("key", flat=True))


def _unread_notice(rows: list[int]) -> str:
    shown = ", ".join(map(str, rows[:10])) + (" and others" if len(rows) > 10 else "")
    return f"{_UNREAD}: row{'s' * (len(rows) > 1)} {shown}. Check the lines that they were for." if rows else ""


def _said(state: LineState) -> str:
    return state.answered.summary if state.answered else "Unfinished"


def _problems(each: SheetLine, state: LineState) -> Iterator[RowError]:
    return (RowError(each.rows[problem.part or 0], problem.message) for problem in state.problems)
