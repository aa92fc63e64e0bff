import ast
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from acknowledgments import submission
from acknowledgments.values import Action
from changeorders.replying import plans, proposals
from tests.changeorders.one_truth import guides
from tests.changeorders.one_truth.machine import tell_stories
from tests.support import needs


def test_the_buyers_system_the_portal_and_the_pdf_hold_the_same_order(world):
    needs.pango()
    tally = tell_stories(world, 12, under=(guides.GENERIC, guides.GENERIC, guides.AMAZON), pdf_every=5)
    # A search that never got anywhere would prove nothing.
    reached = {"855", "865", "PDF", "open", "strict", "portal change", "reply: reject", "reply: by line"}
    assert tally.keys() >= reached


def test_they_hold_the_same_order_under_a_layout(world):
    tally = tell_stories(world, 5, under=(guides.LAYOUT,))
    assert tally.keys() >= {"855", "reply: accept"}


def turn_a_backorder_into_stock(monkeypatch):
    monkeypatch.setattr(proposals, "resized", lambda earlier, quantity: (Action("accepted", quantity),))


def reply_from_the_portals_order(monkeypatch):
    for module in (plans, submission):
        monkeypatch.setattr(module, "as_asked", lambda header, lines, asked, profile: (header, list(lines)))


def wipe_a_promised_price(monkeypatch):
    at_price = proposals._at_price

    def as_ordered(answer, earlier, change, refused):
        return replace(answer, price=None) if change.moves_quantity else at_price(answer, earlier, change, refused)

    monkeypatch.setattr(proposals, "_at_price", as_ordered)


@pytest.mark.parametrize(
    ("put_back", "caught_as"),
    [
        (turn_a_backorder_into_stock, r"line \d+ should"),
        (wipe_a_promised_price, "has the wrong price"),
        (
            reply_from_the_portals_order,
            "is no echo|is missing from the 855|different goods|goes unnamed|as it is asked",
        ),
    ],
)
def test_a_fault_that_is_put_back_is_caught(world, monkeypatch, put_back, caught_as):
    put_back(monkeypatch)
    with pytest.raises(AssertionError, match=caught_as):
        tell_stories(world, 100, under=(guides.GENERIC,))


@pytest.mark.parametrize("name", ["order_book", "buyer_system", "merge_rules", "purchasing"])
def test_the_model_imports_nothing_from_the_product(name):
    nodes = list(ast.walk(ast.parse(Path(__file__).with_name(f"{name}.py").read_text())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert modules - sys.stdlib_module_names <= {f"{__package__}.order_book", f"{__package__}.buyer_system"}
