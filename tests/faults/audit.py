"""What must be true of a portal that has been killed again and again, once its sweeps have run."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from tests.support import edi

LINES = 10


@dataclass
class Promised:
    """`contents` has the PO numbers of every file that was tried, by digest. The rest is what the portal confirmed."""

    contents: dict = field(default_factory=dict)
    files: set = field(default_factory=set)
    answers: set = field(default_factory=set)


def work_left(database):
    return (
        len(list((database.folder / "edi" / "in").glob("*.edi")))
        or len(list((database.folder / "van" / "orders").glob("*.edi")))
        or database.count("exchange_inboundfile WHERE finished_at IS NULL")
        or database.count("stock_verdict WHERE due <> ''")
        or database.count("exchange_outbounddocument WHERE delivered_at IS NULL")
    )


def check(database, promised, posted, taken):
    """`posted` is what the webhook's receiver got, and `taken` what the VAN got. Returns counts."""
    stored = _check_files(database, promised) | _check_answers(database, promised) | _check_stock(database)
    return stored | _check_deliveries(database, posted, taken)


def _check_files(database, promised):
    files = dict(database.rows("SELECT id, digest FROM exchange_inboundfile"))
    assert promised.files <= set(files.values()), "an accepted file is lost"
    assert len(set(files.values())) == len(files), "a file is stored twice"
    documents = defaultdict(list)
    for file_id, *outcome in database.rows(
        "SELECT file_id, reference, status FROM exchange_inbounddocument ORDER BY position"
    ):
        documents[file_id].append(tuple(outcome))
    for file_id, digest in files.items():
        expected = [*((number, "applied") for number in promised.contents[digest]), ("FAULTY", "held")]
        assert documents[file_id] == expected, f"file {file_id} ended as {documents[file_id]}"
    lines = database.rows("SELECT number FROM orders_order o JOIN orders_line ON order_id = o.id")
    numbers = [number for digest in files.values() for number in promised.contents[digest]]
    assert Counter(number for (number,) in lines) == dict.fromkeys(numbers, LINES), "an order is missing or partial"
    receipts = database.column("SELECT answers_file_id FROM exchange_outbounddocument WHERE kind = '997'")
    assert sorted(receipts) == sorted(files), "a file has no 997, or two"
    return {"files": len(files), "orders": len(numbers)}


def _check_answers(database, promised):
    answers = database.rows(
        """SELECT order_id, content FROM acknowledgments_acknowledgment
           LEFT JOIN exchange_outbounddocument d ON d.id = document_id"""
    )
    answered = sorted(order_id for order_id, _ in answers)
    assert promised.answers <= set(answered), "a submitted answer is lost"
    accepted = database.column("SELECT id FROM orders_order WHERE status = 'accepted' ORDER BY id")
    assert answered == accepted, "an order is half answered, or answered twice"
    assert database.count("exchange_outbounddocument WHERE kind = '855'") == len(answers), "an 855 has no answer"
    assert all(edi.acks(content) == [("IA", "10")] * LINES for _, content in answers), "an 855 is not whole"
    return {"answers": len(answers)}


def _check_stock(database):
    """The item list answers every partnership but the first."""
    orders = database.column("SELECT id FROM orders_order WHERE partnership_id > 1 ORDER BY id")
    sent = database.column("SELECT order_id FROM stock_verdict WHERE sent_at IS NOT NULL ORDER BY order_id")
    assert sent == orders, "an order has missed its automatic answer"
    promised = [int(each) for each in database.column("SELECT promised FROM stock_item")]
    assert promised == [10 * len(orders)] * LINES, "stock was taken twice, or not at all"
    return {"automatic answers": len(orders)}


def _check_deliveries(database, posted, taken):
    outbox = defaultdict(list)
    query = "SELECT partnership_id, content FROM exchange_outbounddocument ORDER BY interchange_control"
    for partnership_id, content in database.rows(query):
        outbox[partnership_id].append(bytes(content))
    for documents in outbox.values():
        controls = [int(edi.segments(each, "ISA")[0][13]) for each in documents]
        assert controls == list(range(1, len(documents) + 1)), "a control number is repeated or skipped"
    bodies = dict(posted)
    assert all(bodies[key] == body for key, body in posted), "a repeat had other bytes"
    assert sorted(bodies.values()) == sorted(outbox[1]), "the webhook's receiver has other documents than the outbox"
    written = [path.read_bytes() for path in (database.folder / "edi" / "out").glob("*.edi")]
    assert sorted(written) == sorted(outbox[2]), "the outgoing folder has other documents than the outbox"
    assert set(taken) == set(outbox[3]), "the VAN has other documents than the outbox"
    delivered = len(bodies) + len(written) + len(set(taken))
    return {"documents delivered": delivered, "identical repeats": len(posted) + len(written) + len(taken) - delivered}
