import io

import pytest
from pypdf import PdfReader

from acknowledgments.models import current_acknowledgment
from acknowledgments.pdf import confirmations
from acknowledgments.supplements import Supplement
from acknowledgments.values import Answer
from changeorders.replying import replies
from tests.acknowledgments.pdf.test_confirmation import pages_of
from tests.support import needs
from tests.support.world import act, line

HEADER = [
    *("REF*DP*025", "ITD*01*3*****60", "DTM*002****RD8*20310301-20310305", "N9*L1*NOTE", "MSG*Book a dock slot."),
    *("N1*ST*Benton depot*92*6094", "N3*1 Mill Road", "N4*Benton*AR*72015"),
]
LINES = [
    *("PO1*1*100*EA*9.5**VN*TEE-1*IN*55012*BO*Navy*IZ*XL", "PID*F****Crew shirt", "SDQ*EA*92*0101*70*0102*30"),
    *("PO1*2*60*EA*9.5**VN*TEE-1*IN*55013", "PID*F****Crew shirt", "PID*S*73*VI*RUST", "MSG*Fold, do not hang."),
    *("SCH*40*EA***002*20310110", "SCH*20*EA***002*20310210"),
    *("N1*ST*Reno depot*92*7011", "N3*9 Sage Way", "N4*Reno*NV*89501"),
    *("PO1*3*5000*FT*180*TF*VN*CORD-2", "PID*F****Draw cord"),
    *("PO1*4*12*CA*3**VN*TAG-9", "PID*F****Hang tags"),
]
TERMS = {
    "termsOfSale": {"discountPercent": "2", "discountDaysDue": "10", "netDaysDue": "30", "basisDate": "invoiceDate"},
    "charges": [{"type": "freight", "amount": "517", "methodOfHandling": "paidByCustomer"}],
    "carrierDetails": {"freeOnBoard": [{"methodOfPayment": "collect", "locationType": "origin"}]},
    "parties": {"shipFrom": {"name": "Tindale North", "addressLine1": "5 Forge Lane", "city": "Erie"}},
}


@pytest.fixture(autouse=True)
def pango():
    needs.pango()


def pdf_of(world, order):
    return confirmations.make(current_acknowledgment(world.refresh(order)).pk)


def missing(content, *wanted):
    text = " ".join(pages_of(content))
    return [each for each in wanted if each not in text]


@pytest.mark.parametrize("more", [0, 100], ids=["as a table", "in the long form"])
def test_confirmation_says_all_that_is_confirmed(world, more):
    order = world.order([*LINES, *(f"PO1*{10 + n}*1*EA*1**VN*PIN-{n}" for n in range(more))], HEADER)
    world.answer(order, supplement=Supplement(TERMS).added_to(Answer()).supplement)
    world.change("POC*1*QI*120**EA", "POC*4*DI")
    replies.accept(order, by=world.actor(world.rep))
    assert (
        missing(
            pdf_of(world, order),
            *("Buyer item 55012", "Color Navy", "Size XL", "Color RUST", "Buyer's note: Fold, do not hang."),
            *(
                "Benton depot",
                "Except where a line has its own",
                "Ship to: Reno depot (7011), 9 Sage Way, Reno, NV 89501",
            ),
            "Stores, not confirmed: 0101: 70 EA; 0102: 30 EA",
            "The store split no longer adds up: it totals 100, and the line is for 120.",
            "Schedule ordered: 40 EA, deliver by 10 Jan 2031; 20 EA, deliver by 10 Feb 2031",
            *("900.00", "Cancelled by the buyer", "Book a dock slot.", "Net 60 days", "1 Mar 2031"),
            *("2% off within 10 days, net 30 days", "Freight, 517.00, paid by customer", "Collect, FOB origin"),
            "Tindale North, 5 Forge Lane, Erie",
        )
        == []
    )


def test_split_is_marked_when_less_is_confirmed(world):
    order = world.order(LINES[:3])
    world.answer(order, line(act("accepted", 70)))
    assert missing(pdf_of(world, order), "This split does not add up to the 70 EA confirmed.") == []


@pytest.mark.parametrize(
    ("segment", "words"),
    [
        ("PO1*1*4*CA", "Ordered No value Confirmed No value"),
        ("PO1*1*4*CA*3*PP", "Ordered Not known Confirmed Not known"),
    ],
)
def test_order_with_no_known_value_shows_no_total(world, segment, words):
    order = world.order([segment])
    world.answer(order)
    assert missing(pdf_of(world, order), words) == []


def test_long_title_wraps_and_leaves_the_verdict_on_the_page(world):
    supplier = world.partnership.supplier
    supplier.name = "Tindale Fasteners and Architectural Ironmongery of the Greater Lakes Region, Incorporated"
    supplier.save()
    order = world.order(po="7" * 22, release="R" * 30, usage="T")
    world.answer(order)
    world.answer(order, line(act("accepted", 70)))
    starts = {}

    def note_start(text, matrix, text_matrix, *_):
        starts.setdefault(text.strip(), text_matrix[4] * matrix[0] + matrix[4])

    PdfReader(io.BytesIO(pdf_of(world, order))).pages[0].extract_text(visitor_text=note_start)
    assert supplier.name not in starts
    assert 400 < starts["Accepted with changes"] < 470


@pytest.mark.parametrize("more", [0, 100], ids=["as a table", "in the long form"])
def test_hundreds_of_stores_run_over_the_page_and_none_is_lost(world, more):
    stores = [f"SDQ*EA*92*{number:05}*1" for number in range(480)]
    order = world.order(["PO1*1*480*EA*2**VN*TEE-1", *stores, *(f"PO1*{2 + n}*1*EA*1" for n in range(more))])
    titled = act("accepted", 480, note_title="About the cartons for the stores in the west " * 3, note="Two each")
    world.answer(order, line(titled), note_title="W" * 150, note="Thank you")
    assert missing(pdf_of(world, order), *(f"{number:05}:" for number in range(480)), "Two each") == []


def test_cancelled_order_confirms_nothing(world):
    order = world.order()
    world.answer(order)
    world.change(purpose="01")
    replies.accept(order, by=world.actor(world.rep))
    (page,) = pages_of(pdf_of(world, order))
    assert (page.count("Cancelled by the buyer"), "100 accepted" in page, "Confirmed 0.00" in page) == (2, False, True)
