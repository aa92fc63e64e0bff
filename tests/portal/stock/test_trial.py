from portal.stock.answering.trial import try_recent
from portal.stock.models import ItemList
from tests.portal.stock.lists import arrive, hinges, load


def test_an_answered_order_is_not_short_of_what_it_took_itself(world):
    load(world)
    answered = arrive(world, hinges(100))
    world.answer(answered)
    waiting = arrive(world, hinges(100))
    tried = try_recent(ItemList.objects.get(), world.partnership)
    assert {each.order: each.is_sent_if_clean for each in tried} == {answered: True, waiting: False}
