"""Home pages, search and scorecards at 100,000 orders and 1,000,000 lines on PostgreSQL, against a tenth of that"""

from tests.benchmarks.measuring import Figure, database, medians
from tests.portal.site.deployments import Embedded

PAGES = {
    "rep's home": ("rep", "/work/"),
    "rep's search": ("rep", "/work/?q=hinge"),
    "buyer's home": ("buyer", "/overview/"),
    "admin's inbox": ("admin", "/inbox/"),
    "order list": ("buyer", "/orders/"),
    "search for a PO": ("buyer", "/orders/?q=4500007777"),
    "search for an item": ("buyer", "/orders/?q=SKU-12345"),
    "search for a common word": ("buyer", "/orders/?q=hinge"),
    "search for what is not there": ("buyer", "/orders/?q=flywheel"),
    "backorders": ("buyer", "/backorders/"),
    "scorecards": ("buyer", "/scorecards/"),
    "one supplier's scorecard": ("buyer", "/scorecards/{supplier}/"),
}
_SUPPLIERS = 20

# A year of orders. A tenth are unanswered, a tenth have a backorder, and the catalog grows with the business.
_FILL = """
INSERT INTO orders_order (id, partnership_id, is_test, number, release, fingerprint, envelope, received_at, status,
    revision, respond_by, first_due_at, first_answered_at, change_refused, ship_to, currency, line_count, total)
SELECT n, (%(partnerships)s::int[])[1 + (hashint4(n) & 65535) %% {suppliers}], false, (4500000000 + n)::text, '', '',
    '{{}}', at, (ARRAY['awaitingResponse', 'acceptedWithChanges', 'accepted', 'received'])[1 + least(n %% 10, 3)],
    1, CASE WHEN n %% 10 = 0 THEN at + '1 day' END, at + '1 day',
    CASE WHEN n %% 10 > 0 THEN at + n %% 29 * interval '1 hour' END, false, 'Dayton', 'USD', 10, 250
FROM (SELECT n, now() - interval '365 days' * (1 - n::float / {orders}) AS at FROM generate_series(1, {orders}) n) s;
--
INSERT INTO orders_line (id, order_id, key, since, line_id, quantity, unit, price, basis, item, ids, description,
    cancelled)
SELECT n + 1, n / 10 + 1, n %% 10 + 1, 1, (n %% 10 + 1)::text, 10, 'EA', 2.5, '', 'SKU-' || item,
    jsonb_build_array(jsonb_build_array('VN', 'SKU-' || item)),
    (ARRAY['Hex bolt', 'Gate hinge', 'Deck screw', 'Primer', 'Shop light', 'Anchor', 'Chain'])[1 + item %% 7]
        || ', pattern ' || item %% 997, false
FROM (SELECT n, 10000 + (hashint4(n) & 1048575) %% 5000 AS item FROM generate_series(0, {orders} * 10 - 1) n) s;
--
INSERT INTO acknowledgments_acknowledgment (id, order_id, sequence, revision, is_current, outcome, header,
    confirmed_total, author, submitted_at)
SELECT id, id, 1, 1, true, 'accepted', '{{}}', 250, 'Rita Rep', first_answered_at
FROM orders_order WHERE first_answered_at IS NOT NULL;
--
INSERT INTO acknowledgments_promise (acknowledgment_id, line_id, key, position, status, quantity, ship_date, days_late,
    reason, note, note_title, is_exception, agreed)
SELECT order_id, id, key, 0, CASE WHEN late THEN 'backordered' ELSE 'accepted' END, 10,
    current_date + (order_id %% 90)::int - 20, late::int * 5, '', '', '', late, false
FROM (SELECT *, order_id %% 10 = 1 AND key = 1 AS late FROM orders_line WHERE order_id %% 10 > 0) s;
--
INSERT INTO exchange_inbounddocument (file_id, position, kind, partnership_id, reference, thread, origin,
    interchange_control, text, separator, faults, status, cause, reason, counts_waived)
SELECT %(file)s, id, '850', partnership_id, number, 'order:' || id, '{{}}', '1', '', '*', '[]', 'applied', '', '', false
FROM orders_order
"""


def main(orders):
    """Fills the database with SQL, since going through the services would take an hour."""
    from django.db import connection
    from django.utils import timezone

    from portal.buyers import totals
    from portal.exchange.models import InboundFile
    from portal.partners.actors import SYSTEM
    from portal.partners.models import Partnership
    from portal.partners.partnerships import Side, Terms, open_partnership

    first = Partnership.objects.get(buyer_isa_id="MILLBROOK")
    sides = ((Side("ZZ", "MILLBROOK"), Side("ZZ", f"SUPPLIER{number}")) for number in range(1, _SUPPLIERS))
    partnerships = [first.pk, *(open_partnership(*pair, Terms(), by=SYSTEM).pk for pair in sides)]
    file = InboundFile.objects.create(name="orders.edi", size=0, finished_at=timezone.now())
    with connection.cursor() as cursor:
        for statement in _FILL.format(orders=int(orders), suppliers=_SUPPLIERS).split("\n--\n"):
            cursor.execute(statement, {"partnerships": partnerships, "file": file.pk})
            cursor.execute("ANALYZE")
        totals.rebuild()
        cursor.execute("VACUUM ANALYZE")
    return first.supplier_id


def _opening(site, role, path):
    visitor = site.visitor(role)
    return lambda: visitor.get(path).raise_for_status()


def run():
    with database("postgresql") as small, database("postgresql") as large:
        supplier, _ = small.run_module(__name__, 10_000), large.run_module(__name__, 100_000)
        with Embedded(small) as tenth, Embedded(large) as whole:
            for name, (role, address) in PAGES.items():
                path = address.format(supplier=supplier)
                times = medians(15, small=_opening(tenth, role, path), large=_opening(whole, role, path))
                yield Figure(f"{name} ({times['large'] * 1000:.0f} ms)", times["large"] / times["small"], at_most=2)
