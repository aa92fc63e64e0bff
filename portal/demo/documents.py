"""Writes the documents that the demo's buyers send."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import count
from zlib import crc32

from django.utils import timezone
from stdnum import ean

from portal.demo.cast import MARKETPLACE, Company, Item, Trade
from portal.x12.values import write_date
from portal.x12.writer import Envelope, Row, Style, write_document

_control_numbers = count(4100)


def envelope(trade: Trade, kind: str, rows: Sequence[Row]) -> bytes:
    buyer = trade.buyer.isa_id
    supplier = trade.supplier.isa_id
    number = next(_control_numbers)
    addressed = Envelope(("ZZ", buyer), ("ZZ", supplier), buyer, supplier, "P", timezone.now(), number, number)
    return write_document(kind, rows, addressed, Style(trade.version))


def order_rows(
    trade: Trade, number: str, lines: Sequence[tuple[Item, int]], today: date, conditions: str = "Y"
) -> list[Row]:
    note = "Book a dock time a day ahead. Pallets no taller than 60 in."
    rows: list[Row] = [
        ("BEG", "00", "SA", number, "", write_date(today)),
        ("CUR", "BY", "USD"),
        ("REF", "DP", "025"),
        ("PER", "BD", "Purchasing desk", "TE", "555-0142"),
        ("FOB", "PP", "DE"),
        ("CSH", conditions),
        ("ITD", "01", "3", "2", "", "10", "", "30"),
        ("DTM", "002", write_date(today + timedelta(days=12))),
        ("TD5", "", "", "", "M", "Best regional carrier"),
        ("N9", "L1", "NOTE"),
        ("MSG", note) if trade.version == "004010" else ("MTX", "", note),
        *_party("ST", trade.buyer, f"{trade.buyer.name.split()[0]} {trade.buyer.city[0]} DC"),
        *_party("BT", trade.buyer, trade.buyer.name),
        *_party("VN", trade.supplier, trade.supplier.name),
    ]
    for position, (item, quantity) in enumerate(lines, 1):
        ids = ("VN", item.number, "UP", upc(item))
        rows.append(
            ("PO1", str(position), str(quantity), item.unit, item.price, "NT" if trade is MARKETPLACE else "", *ids)
        )
        rows.append(("PID", "F", "", "", "", item.description))
    return [*rows, ("CTT", str(len(lines)))]


def upc(item: Item) -> str:
    # UPCs that start with 4 are for use inside a company, so none of these is a real product's.
    digits = f"4{crc32(item.number.encode()):010}"
    return digits + str(ean.calc_check_digit(digits))


def _party(role: str, company: Company, name: str) -> list[Row]:
    return [("N1", role, name), ("N3", company.street), ("N4", *company.city, "US")]
