"""Submits a sheet as an order's whole answer, where there is nobody to ask."""

from acknowledgments.assessment import AnsweredLine
from acknowledgments.givens import NOTHING, Given
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.rules import about, line_problems, refuse
from acknowledgments.sheets.reading import RowError, Sheet, keeping
from acknowledgments.sheets.sorting import sort_rows
from acknowledgments.submission import submit
from acknowledgments.values import Answer
from portal.core.errors import Refusal, Stale
from portal.core.formats import first_few, list_few
from portal.orders.models import Order
from portal.partners.actors import Actor


def submit_sheet(
    order: Order, data: bytes, name: str, *, by: Actor, remarks: list[str] | None = None, given: Given = NOTHING
) -> Acknowledgment:
    """Rows of other orders are passed over, so that one sheet can answer several.

    What was not read is added to `remarks`, even if the sheet is then refused.
    """
    remarks = [] if remarks is None else remarks
    sheet = Sheet(data, name)
    if sheet.unread_columns:
        remarks.append(f"These columns were not read: {list_few(sheet.unread_columns, 20)}.")
    remarks += sheet.remarks
    piles, errors = sort_rows(sheet.records, Order.objects.visible_to(by), order)
    pile = next((each for each in piles if each.order == order), None)
    if pile is None:
        raise Refusal(f"No row of {name} answers {order}.", *map(str, errors[:5]))
    if pile.revision not in (None, order.revision):
        raise Stale(f"{order.partnership.buyer} changed {order} after this sheet was exported. Export it again.")
    lines = order.open_lines()
    reading = sheet.read(pile.records, lines, order.currency, header=order.header)
    remarks += first_few(reading.remarks, 20)
    if others := [str(each.order) for each in piles if each is not pile]:
        remarks.append(f"The rows of other orders were passed over: {list_few(others, 5)}.")
    current = current_acknowledgment(order)
    earlier = current.answer() if current else Answer()
    answers = {key: given.dated(keeping(each.answer, earlier.lines.get(key))) for key, each in reading.lines.items()}
    values = sheet.order_values(pile.records, order.partnership.profile)
    errors += [*reading.errors, *(RowError(*each) for each in values.errors)]
    for key, each in reading.lines.items():
        # What merely restates a promise is left to `submit`, which knows what the buyer has agreed to.
        if key not in earlier.lines or answers[key].actions != earlier.lines[key].actions:
            problems = line_problems(AnsweredLine.of(order.header, each.line, answers[key]), order.partnership.profile)
            errors += [RowError(each.rows[p.part or 0], about(each.line, p.message)) for p in problems]
    missing = [line for line in lines if line.key not in answers and line.key not in reading.spoiled]
    refuse([*map(str, sorted(errors)), *(f"Line {line.label} has no answer." for line in missing)])
    # A downloaded sheet repeats the values in force, which give way to any that are given with it.
    number = values.number if values.number != earlier.supplier_order_number else ""
    fields = {name: value for name, value in values.fields.items() if value != earlier.fields.get(name)}
    answer = Answer(answers, number or given.number or earlier.supplier_order_number, fields=given.fields | fields)
    return submit(order, answer, revision=order.revision, by=by, remarks=remarks)
