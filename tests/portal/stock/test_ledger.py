import pytest

from changeorders.replying import replies
from portal.holds import corrections
from portal.partners.actors import SYSTEM
from portal.stock.listing import editing
from portal.stock.listing.reading import Entry
from portal.stock.models import Item
from tests.portal.stock.lists import arrive, free, hinges, left_because, load, supplier_of
from tests.support import edi
from tests.support.world import act, line


@pytest.fixture
def order(world):
    """A person has accepted 100 of the 150 hinges."""
    world.configure(change_quantity="old-new")
    load(world, mode="off")
    order = world.order([hinges(100)])
    world.answer(order)
    assert free() == 50
    return order


def accept(world, order, *segments, **options):
    world.change(*segments, **options)
    replies.accept(order, by=world.actor(world.rep))


def test_a_revised_answer_gives_back_what_it_no_longer_accepts(world, order):
    world.answer(order, line(act("accepted", 30), act("backordered", 70)))
    assert free() == 120


def test_a_cut_gives_back_and_a_rise_takes(world, order):
    accept(world, order, "POC*1*QD*100*60*EA")
    assert free() == 90
    accept(world, order, "POC*1*QI*60*140*EA", sequence="2")
    assert free() == 10


def test_a_cancel_gives_back_once_it_is_accepted(world, order):
    world.change(purpose="01")
    assert free() == 50
    replies.accept(order, by=world.actor(world.rep))
    assert free() == 150


def test_a_void_gives_back(world, order):
    corrections.void(order, "Sent twice", by=SYSTEM)
    assert free() == 150


def test_a_moved_order_is_answered_from_its_new_suppliers_list_alone(world, order):
    other = world.partners("MILLBROOK", "", "OTHERCO", "Other Company")
    moved = corrections.move(order, other, "Wrong supplier", by=SYSTEM)
    world.answer(moved, by=world.person("Olga Other", other.supplier))
    assert free() == 150


def test_a_reopened_order_takes_stock_with_its_next_answer(world, order):
    world.answer(order, line(act("rejected", 100, reason="outOfStock")))
    corrections.reopen(order, "By mistake", by=SYSTEM)
    assert free() == 150
    world.answer(order)
    assert free() == 50


def test_a_substitute_takes_from_the_item_that_is_sent(world, order):
    world.answer(order, line(act("accepted", 96), act("accepted", 4, substitute=(("VN", "HASP-2"),))))
    assert (free(), free("HASP-2")) == (54, 1)


def test_a_new_figure_allows_for_earlier_promises(world, order):
    load(world, "Item,Available\nHINGE-6,500\n")
    world.answer(order)
    assert free() == 500
    accept(world, order, "POC*1*QI*100*130*EA")
    assert free() == 470
    accept(world, order, purpose="01", sequence="2")
    assert free() == 500


def test_an_edit_starts_the_count_afresh_only_with_a_new_figure(world, order):
    entry = Entry(0, "HINGE-6", unit="EA", available=80)
    editing.save_item(supplier_of(world), entry, old=Item.objects.get(key="hinge-6"), recount=False, by=SYSTEM)
    assert free() == 50
    editing.save_item(supplier_of(world), entry, old=Item.objects.get(key="hinge-6"), by=SYSTEM)
    corrections.void(order, "Sent twice", by=SYSTEM)
    assert free() == 80


def test_a_person_may_promise_more_than_the_list_has_and_then_nothing_is_left(world, order):
    world.answer(world.order([hinges(80)], po="MORE"))
    world.partnership.auto_answer = "send_all"
    world.partnership.save()
    assert free() == -30
    assert edi.acks(arrive(world, hinges(5)).acknowledgments.get().document) == [("IB", "5")]


def test_a_test_order_is_answered_and_takes_none(world):
    load(world, mode="send_clean")
    assert (arrive(world, hinges(100), usage="T").status, free()) == ("accepted", 150)


class TestWhatCouldNotBeCounted:
    NO_PACK = "Item,UPC,Available\nHINGE-6,,150\nHASP-2,400000000015,20\n"

    @pytest.fixture(autouse=True)
    def _listed(self, world):
        load(world, self.NO_PACK, mode="send_all")

    def accepted(self, world, ordered):
        order = arrive(world, ordered)
        world.answer(order)
        return world.refresh(order)

    def edit(self, world, **facts):
        entry = Entry(0, "HINGE-6", unit="EA", **facts)
        editing.save_item(supplier_of(world), entry, old=Item.objects.get(key="hinge-6"), recount=False, by=SYSTEM)

    @pytest.mark.parametrize("ordered", ["PO1*1*10*CA*30**VN*HINGE-6", "PO1*1*9*EA*2.5**VN*HINGE-6*UP*400000000015"])
    def test_it_is_not_promised_again_automatically(self, world, ordered):
        first = self.accepted(world, ordered)
        cause, reason = left_because(arrive(world, hinges(150)))
        assert cause == "noFigure"
        assert f"accepted on PO {first.number} could not be counted" in reason
        corrections.void(first, "Sent twice", by=SYSTEM)
        assert arrive(world, hinges(150)).status == "accepted"

    def test_a_pack_counts_it(self, world):
        self.accepted(world, "PO1*1*10*CA*30**VN*HINGE-6")
        self.edit(world, pack=12)
        assert edi.acks(arrive(world, hinges(50)).acknowledgments.get().document) == [("IA", "30"), ("IB", "20")]

    def test_a_new_figure_allows_for_it_and_only_a_rise_counts(self, world):
        first = self.accepted(world, "PO1*1*10*CA*30**VN*HINGE-6")
        load(world, self.NO_PACK)
        world.answer(first)
        assert arrive(world, hinges(6)).status == "accepted"
        accept(world, first, "POC*1*CA*12*12*CA", po=first.number)
        assert left_because(arrive(world, hinges(1)))[0] == "noFigure"
        self.edit(world, pack=12)
        assert free() == 150 - 6 - 2 * 12

    @pytest.mark.parametrize("named", [["PO1*1*40*EA*2.5**IN*M-1"], ["PO1*1*40*EA*2.5", "PID*F****The usual"]])
    def test_a_later_match_counts_it(self, world, named):
        world.answer(arrive(world, *named))
        world.answer(arrive(world, *named, usage="T"))
        later = arrive(world, *named)
        editing.match(later, later.open_lines()[0], "HINGE-6", by=SYSTEM)
        assert free() == 110

    def test_a_buyers_number_counts_it(self, world):
        self.accepted(world, "PO1*1*40*EA*2.5**IN*M-1")
        self.edit(world, buyers={world.partnership.buyer_id: ("M-1", None)})
        assert free() == 110
