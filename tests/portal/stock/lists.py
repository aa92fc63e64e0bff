"""Tindale's item list, and orders that meet it."""

from itertools import count

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from portal.partners.actors import SYSTEM
from portal.partners.models import Organisation, Partnership
from portal.stock.answering import running
from portal.stock.listing import loading, reading
from portal.stock.models import Item, ItemList, Verdict

ITEMS = """Item,UPC,Unit,Pack,Available,Restock date,Lead days,Price,Status,Replacement
HINGE-6,400000000015,EA,12,150,2031-03-01,,2.50,,
BRACE-3,,CA,10,60,,,18.40,,
LATCH-1,,EA,,0,,,4.00,Discontinued,
HASP-2,,EA,,5,,,3.00,Discontinued,HINGE-6
"""
_numbers = count(1)


def supplier_of(world):
    return Organisation.objects.get(pk=world.partnership.supplier_id)


def read(world, content, **told):
    data = content if isinstance(content, bytes) else content.encode()
    return reading.read_file(data, "items.csv", supplier_of(world), told)


def load(world, content=ITEMS, mode=None, **settings):
    loading.load(supplier_of(world), read(world, content), "items.csv", by=SYSTEM)
    ItemList.objects.update(**settings)
    if mode:
        Partnership.objects.filter(supplier=world.partnership.supplier).update(auto_answer=mode)
        world.partnership.auto_answer = mode


def hinges(quantity, number=1):
    return f"PO1*{number}*{quantity}*EA*2.5**VN*HINGE-6"


def arrive(world, *lines, **more):
    """Takes in an order, and lets the list have its turn."""
    order = world.order(lines, **{"po": f"S{next(_numbers)}", **more})
    running.run_due()
    return world.refresh(order)


def free(number="HINGE-6"):
    return Item.objects.get(number=number).free


def left_because(order):
    verdict = Verdict.objects.get(order=order)
    assert order.first_answered_at is None
    return verdict.cause, verdict.reasons[0]


def draft_of(order):
    return order.drafts.get(closed_at=None)


def drafted(order):
    """Each line's drafted answer in words, or None."""
    return [state.answered and state.answered.summary for state in drafts.states(draft_of(order), Question(order))]
