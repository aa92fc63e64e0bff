from importlib import import_module

from django.db import connection

from portal.order_exports import feed
from portal.order_exports.models import FeedPlace
from portal.orders.models import Order


def test_orders_from_before_the_feed_are_in_it(world):
    order = world.order()
    FeedPlace.objects.all().delete()
    (placing,) = import_module("portal.order_exports.migrations.0002_place_earlier_orders").Migration.operations
    with connection.cursor() as cursor:
        cursor.execute(placing.sql)
    assert feed.read(Order.objects.all(), 0, 50).orders == [order]
