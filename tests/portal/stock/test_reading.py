from datetime import date
from decimal import Decimal

import pytest

from portal.core import limits, tables
from portal.core.errors import Refusal
from portal.stock.listing import writing
from portal.stock.models import BuyerItem, Item, ItemList
from tests.portal.stock.lists import ITEMS, arrive, free, hinges, load, read, supplier_of


def test_a_list_is_read_as_a_european_spreadsheet_saves_it(world):
    content = (
        "Lagerliste;;;;;\r\nSKU;EAN;UOM;On hand;Price (EUR);Restock;Colour\r\n"
        "Tür-1;4006381333931;Cases;1.200;12,50;25.03.2031;red\r\nB;;pcs;7;1,125;03.04.2031;\r\n"
    )
    reading = read(world, content.encode("cp1252"))
    first, second = reading.entries.values()
    assert (first.number, first.barcode, first.unit, first.available) == ("Tür-1", "4006381333931", "CA", 1200)
    assert (second.price, second.restock_date) == (Decimal("1.125"), date(2031, 4, 3))
    assert (reading.currency, reading.notices) == ("EUR", ["These columns were not read: Colour."])


def test_a_workbook_keeps_its_numbers_and_dates(world):
    rows = [("Item", "UPC", "Available", "Restock date"), (1001, 12345678905, 3, date(2031, 3, 1))]
    (entry,) = read(world, tables.write_xlsx(rows)).entries.values()
    assert (entry.number, entry.barcode, entry.restock_date) == ("1001", "12345678905", date(2031, 3, 1))


def test_every_bad_row_is_named_and_the_last_list_stands(world):
    load(world)
    rows = {
        "A,,many,,,,": "not a number",
        "B,4.00638E+12,1,,,,": "spreadsheet has rounded the UPC",
        ",,1,,,,": "no item number",
        "a,,1,,,,": "",
        "A,,2,,,,": "listed in row 5 too",
        "C,,1,-1,,,": "cannot be negative",
        "D,,1,,Paused,,": 'status "Paused" is not known',
        "E,,1,,,Nobody,": "not one of your buyers",
        "F,,1,,,,crate": 'unit "crate" is not known',
        "G,,5 CA,,,,EA": "is in CA, but the list counts in EA",
        "H,,1,000,2.5,,,EA": "more cells than the header",
        "A,,9,,,MILLBROOK,": "another available quantity in row 5",
    }
    with pytest.raises(Refusal) as refused:
        load(world, "\n".join(["Item,UPC,Available,Price,Status,Buyer,Unit", *rows]))
    expected = [(f"Row {number}: ", words) for number, words in enumerate(rows.values(), 2) if words]
    for (start, words), reason in zip(expected, refused.value.reasons[:-1], strict=True):
        assert reason.startswith(start)
        assert words in reason
    assert (Item.objects.count(), ItemList.objects.get().number) == (4, 1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Thing,Available\nA,1\n", "names the columns Item"),
        ("Item,Available\n", "no items"),
        ("Item,Price (cents)\nA,3\n", "must give the price of one unit"),
        ("Item,Lead time (weeks)\nA,3\n", "must give calendar days"),
    ],
)
def test_a_file_that_cannot_be_a_list_is_refused_whole(world, content, words):
    with pytest.raises(Refusal, match=words):
        load(world, content)


def test_a_date_with_two_readings_is_asked_about(world):
    content = "Item,Restock date\n13-12-31,03/04/2031\n"
    assert read(world, content).doubt.topic == "dates"
    assert read(world, content, dates="month").entries["13-12-31"].restock_date == date(2031, 3, 4)


def test_a_list_may_be_longer_than_other_sheets(world, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 2)
    assert len(read(world, ITEMS).entries) == 4
    monkeypatch.setattr(limits, "ITEM_ROWS", 3)
    with pytest.raises(Refusal, match="limit of 3 rows"):
        read(world, ITEMS)


def test_a_buyer_item_needs_its_buyer_once_there_are_two(world):
    content = "Item,Buyer item,Price\nA,M-1,2\n"
    assert read(world, content).entries["a"].buyers == {world.partnership.buyer_id: ("M-1", None)}
    world.partners("SECOND", "Second Stores", "TINDALE", "")
    assert "no buyer" in read(world, content).errors[0][1]


@pytest.mark.parametrize("write", [tables.write_csv, tables.write_xlsx])
def test_the_download_loads_again_and_promises_nothing_twice(world, write):
    load(
        world,
        "Item,Available,Price,Buyer,Buyer item\nHINGE-6,150,2.125,,\nHINGE-6,,2.5,Millbrook Stores,007\n",
        "send_all",
    )
    arrive(world, hinges(100))
    load(world, write(writing.list_rows(supplier_of(world))))
    assert (free(), Item.objects.get().price) == (50, Decimal("2.125"))
    assert list(BuyerItem.objects.values_list("number", "price")) == [("007", Decimal("2.5"))]


def test_a_list_starts_from_past_orders_with_the_latest_price_of_one_unit(world):
    world.order(["PO1*1*100*EA*9**VN*HINGE-6"], po="OLD")
    world.order(["PO1*1*100*EA*250*HP*VN*HINGE-6*UP*400000000015*BP*M-1", "PID*F****Gate hinge"])
    world.order(["PO1*1*1*EA*1**VN*TRIAL"], po="TEST", usage="T")
    load(world, tables.write_csv(writing.past_rows(supplier_of(world))))
    item = Item.objects.get()
    assert (item.number, item.barcode, item.description, item.free) == ("HINGE-6", "400000000015", "Gate hinge", None)
    assert list(BuyerItem.objects.values_list("number", "price")) == [("M-1", Decimal("2.5"))]


@pytest.mark.parametrize(
    ("last", "items"),
    [("Total,,12", ["a"]), (",Grand total:,12", ["a"]), ("TOTAL,Engine oil,12", ["a", "total"])],
)
def test_a_last_row_of_totals_is_no_item(world, last, items):
    found = read(world, f"Item,Description,Available\nA,Hinge,12\n{last}\n")
    assert (list(found.entries), found.errors) == (items, [])
    assert ("Row 3 is a total, and was left out." in found.notices) == (items == ["a"])
