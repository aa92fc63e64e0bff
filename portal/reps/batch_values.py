"""What a rep gives once for a batch of orders. Each order takes only what its buyer's layout needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.http import QueryDict

from acknowledgments.drafting.asking import FieldInput, field_inputs, posted_date, posted_fields
from acknowledgments.drafting.row_input import posted_text
from acknowledgments.givens import Given
from acknowledgments.layouts.needs import needs_of
from portal.orders.models import Order


@dataclass(frozen=True, slots=True)
class BatchQuestions:
    """`numbers` has an input for each order that needs a number, where there are several."""

    wanted: frozenset[str]
    fields: list[FieldInput]
    numbers: list[FieldInput]
    buyers: list[str]


def given_for(order: Order, data: QueryDict) -> Given:
    profile = order.partnership.profile
    wanted = needs_of(profile).to_accept
    return Given(
        number=(posted_text(data, f"number-{order.pk}") or posted_text(data, "number")) if "number" in wanted else "",
        ship=posted_date(data, "ship") if "ship" in wanted else None,
        delivery=posted_date(data, "delivery") if "delivery" in wanted else None,
        fields=posted_fields(data, profile, f"field-{profile.name}"),
    )


def questions_for(orders: Sequence[Order], data: QueryDict) -> BatchQuestions | None:
    asking = [order for order in orders if needs_of(order.partnership.profile).asks_up_front]
    if not asking:
        return None
    fields: dict[str, FieldInput] = {}
    wanted: set[str] = set()
    numbers = []
    for order in asking:
        profile = order.partnership.profile
        prefix, needs, key = f"field-{profile.name}", needs_of(profile).to_accept, f"number-{order.pk}"
        fields |= {each.key: each for each in field_inputs(profile, posted_fields(data, profile, prefix), prefix)}
        wanted |= needs
        if "number" in needs:
            numbers.append(FieldInput(key, str(order), posted_text(data, key), {}, is_optional=False))
    buyers = list(dict.fromkeys(str(order.partnership.buyer) for order in asking))
    return BatchQuestions(frozenset(wanted), list(fields.values()), numbers if len(numbers) > 1 else [], buyers)


def carried(data: QueryDict) -> list[tuple[str, str]]:
    """The values to pass on from the summary to the sending, and back."""
    names = (name for name in data if name in ("ship", "delivery", "number") or name.startswith(("number-", "field-")))
    return [(name, text) for name in names if (text := posted_text(data, name))]
