from tests.acknowledgments.pdf.test_contents import missing, pdf_of
from tests.support import needs
from tests.support.world import act, line


def test_the_total_says_that_it_counts_substitutes(world):
    needs.pango()
    order = world.order(["PO1*1*100*EA*2.5**VN*HINGE-6"])
    substitute = act("accepted", 30, substitute=(("VN", "HINGE-7"),))
    world.answer(order, line(act("accepted", 60), substitute, act("rejected", 10, reason="outOfStock")))
    assert missing(pdf_of(world, order), "225.00 Accepted, backordered and substituted quantities") == []
