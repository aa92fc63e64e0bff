"""Carries a change that was read against the buyer's own order over to the portal's, field by field.

What was decided or changed in the portal stays, unless the change speaks of that very field.
"""

from dataclasses import replace

from acknowledgments.values import ITEM, PRICE
from changeorders.resolving.units import converted_price
from changeorders.values import DATES, Effect, LineEffect, OrderState
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine


def in_portal(sent: Effect, state: OrderState) -> Effect:
    """`sent` is the effect on `state.as_asked`."""
    effects = {each.after.key: each for each in sent.lines}
    lines = {key: _line_effect(each, state.lines.get(key), sent) for key, each in effects.items()}
    for key, asked in state.asked.lines.items():
        # The order's new dates also take the place of a date that only the portal gave to a line.
        if key not in effects and not asked.cancelled:
            effect = _line_effect(LineEffect(asked, asked), state.lines[key], sent)
            if effect.before != effect.after:
                lines[key] = effect
    in_order = tuple(lines[key] for key in sorted(lines))
    result = Effect(state.header, _header(sent, state.header), in_order, sent.targets, asked=sent)
    return replace(result, cancels_order=not result.applied_to(state).open_lines)


def _header(sent: Effect, ours: OrderHeader) -> OrderHeader:
    """The portal changes only an order's dates and notes."""
    before, after = sent.header_before.details, sent.header_after.details
    dates = after.dates
    if request_for(sent.header_before).dates == request_for(sent.header_after).dates:
        kept = [pair for pair in ours.details.dates if pair in after.dates or pair not in before.dates]
        dates = (*kept, *(pair for pair in after.dates if pair not in before.dates and pair not in kept))
    own_notes = [note for note in ours.details.notes if note in after.notes or note not in before.notes]
    notes = tuple(dict.fromkeys((*own_notes, *after.notes)))
    return replace(sent.header_after, details=replace(after, dates=dates, notes=notes))


def _line_effect(sent: LineEffect, ours: OrderLine | None, whole: Effect) -> LineEffect:
    named = {PRICE: sent.sets_price, ITEM: sent.sets_item, DATES: DATES in sent.takes}
    takes = tuple(name for name, is_taken in named.items() if is_taken)
    return replace(sent, before=ours, after=_line(sent, ours, whole), takes=takes)


def _line(sent: LineEffect, ours: OrderLine | None, whole: Effect) -> OrderLine:
    base, line = sent.before, sent.after
    if ours is None or base is None or base.cancelled or ours == base:
        return line
    if line.cancelled:
        return replace(ours, cancelled=True)
    if ours.cancelled:
        asks_anew = sent.has_other_item or (line.quantity > base.quantity and line.unit == base.unit)
        return line if asks_anew else ours
    if not sent.moves_quantity:
        line = replace(line, quantity=ours.quantity)
        if line.details.stores == base.details.stores != ours.details.stores:
            line = replace(line, details=replace(line.details, stores=ours.details.stores))
    if not sent.sets_price and ours.price != base.price:
        line = replace(
            line, price=ours.price, basis=ours.basis, details=replace(line.details, prices=ours.details.prices)
        )
    elif ours.price != base.price and (converted := converted_price(sent, ours.price)) is not None:
        line = replace(line, price=converted)
    if not sent.sets_item and ours.ids != base.ids:
        line = replace(line, ids=ours.ids)
    dates_moved = request_for(whole.header_before, base).dates != request_for(whole.header_after, sent.after).dates
    if not dates_moved and DATES not in sent.takes:
        if ours.details.dates != base.details.dates:
            line = replace(line, details=replace(line.details, dates=ours.details.dates))
        if ours.details.schedules != base.details.schedules:
            line = replace(line, details=replace(line.details, schedules=ours.details.schedules))
    return line
