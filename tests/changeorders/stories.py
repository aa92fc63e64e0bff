"""Short steps for telling what a buyer and a supplier do to an order."""

from changeorders import decisions
from changeorders.replying import replies
from tests.support import edi


def send(world, order, *segments, **options):
    """The buyer's system sends its next 860, and the rep accepts it."""
    document = world.change(*segments, sequence=str(order.changes.count() + 1), **options)
    assert document.status == "applied", document.reason
    return replies.accept(order, by=world.actor(world.rep))


def agree_by_860(world, order):
    return send(world, order, purpose="06")


def agree_in_portal(world, order):
    decisions.decide_all(order, accept=True, by=world.actor(world.buyer))
    return replies.accept(order, by=world.actor(world.rep))


def told(document, *tags):
    """A reply's segments as they are written."""
    assert edi.grammar_errors(document) == []
    return ["*".join(row) for row in edi.segments(document, *tags or ("PO1", "POC", "ACK"))]


def verdict(document):
    return edi.segments(document, "BAK", "BCA")[0][2]
