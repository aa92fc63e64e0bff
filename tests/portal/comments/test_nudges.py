from portal.comments.models import Comment
from tests.portal.buyers.reading import at, numbers, words


def nudge(world, order, note=""):
    return words(world.client(world.buyer).post(f"/orders/{order.pk}/nudge/", {"note": note}, follow=True))


def test_a_nudge_reaches_the_rep_in_the_portal(world):
    order = world.order()
    assert "Tindale Fasteners has been nudged about PO 7001." in nudge(world, order, "Today, please")
    rep = world.client(world.rep)
    assert numbers(rep.get("/orders/?show=unread")) == ["7001"]
    page = words(rep.get(order.get_absolute_url()))
    assert "Nudge New Today, please" in page
    assert "Nudge supplier" not in page


def test_an_order_can_be_nudged_again_only_after_four_hours(world):
    with at(0):
        order = world.order()
        assert "Nudged just now" in nudge(world, order)
    with at(0, 3):
        assert "in the last 4 hours" in nudge(world, order)
    with at(0, 5):
        assert "has been nudged" in nudge(world, order)
    assert order.comments.count() == 2


def test_an_answered_order_cannot_be_nudged(world):
    order = world.order()
    world.answer(order)
    assert "owes no answer on PO 7001" in nudge(world, order)


def test_nudging_all_overdue_takes_only_the_buyers_own_overdue_production_orders(world):
    with at(0):
        world.order(po="LATE1")
        world.order(po="LATE2")
        world.order(po="TEST", usage="T")
        world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    with at(2):
        world.order(po="FRESH")
        client = world.client(world.buyer)
        assert "nudged about 2 overdue orders" in words(client.post("/overview/nudge/", follow=True))
        assert "already nudged" in words(client.post("/overview/nudge/", follow=True))
    assert sorted(Comment.objects.values_list("order__number", flat=True)) == ["LATE1", "LATE2"]
