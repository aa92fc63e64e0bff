from importlib import import_module
from types import SimpleNamespace

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from acknowledgments.models import Acknowledgment, Draft, DraftLine
from portal.buyers import totals
from portal.buyers.models import Backorder
from portal.orders.models import Line, Order
from tests.support.world import act, line

migration = import_module("portal.buyers.migrations.0002_revalue_orders")


def test_values_stored_by_the_first_release_are_mended(world):
    order = world.order(["PO1*1*5000*FT*180*TF", "PO1*2*10*CA*2.5*PE", "PO4*12", "AMT*1*300"])
    unpriced = world.order(["PO1*1*5*EA"], po="7002")
    world.answer(order, line(act("accepted", 4000), act("backordered", 1000, "2027-02-01"), price="200"))
    totals.catch_up()
    Line.objects.filter(key=2).update(details={"packs": [{"count": "12"}]})
    Order.objects.filter(pk=order.pk).update(total=900_025, confirmed_total=1_000_025)
    Order.objects.update(has_total=True, total_note="")
    Acknowledgment.objects.update(confirmed_total=1_000_025)
    Backorder.objects.update(value=200_000)
    draft = Draft.objects.create(order=order, revision=1, confirmed_value=900_000)
    flags = {"is_started": True, "is_answered": True, "is_exception": False}
    DraftLine.objects.create(draft=draft, key=1, entry={}, version=1, confirmed_value=900_000, **flags)

    then = MigrationLoader(connection).project_state(("buyers", "0002_revalue_orders"))
    migration.revalue(then.apps, SimpleNamespace(connection=connection))

    totals.catch_up()
    assert (world.refresh(order).total, order.confirmed_total) == (1200, 1300)
    assert (Acknowledgment.objects.get().confirmed_total, Backorder.objects.get().value) == (1300, 200)
    assert (Draft.objects.get().confirmed_value, world.refresh(unpriced).has_total) == (900, False)
