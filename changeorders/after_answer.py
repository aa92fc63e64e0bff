"""What follows from the supplier's answer to an order: the tolerances, and the changes that waited for it."""

from changeorders import queue, tolerances
from portal.orders.lifecycle import Status
from portal.orders.models import Order


def settle_after_answer(order: Order, **_: object) -> None:
    """Listens to `submission.answered`, so it runs with the order locked and before the answer commits."""
    has_exceptions = order.status == Status.ACCEPTED_WITH_CHANGES
    if has_exceptions and tolerances.accept_small_exceptions(order):
        queue.refresh(order, resting=Status.ACCEPTED)
    else:
        queue.refresh(order)
