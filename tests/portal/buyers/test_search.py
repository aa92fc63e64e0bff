import io

import openpyxl
import pytest

from portal.buyers import downloads
from portal.core import paging
from portal.orders import lookup
from tests.portal.buyers.reading import at, csv_rows, numbers, words
from tests.support import edi


@pytest.fixture
def shelf(world):
    world.buyer.time_zone = "America/Los_Angeles"
    world.buyer.save()
    paint = world.partners("MILLBROOK", "Millbrook Stores", "PAINTCO", "Paint Company")
    with at(0):
        world.answer(world.order(po="007001"))
        world.order(po="THEIRS", sender="FARAWAY", receiver="ELSEWHERE")
    # Still the 4th in Los Angeles.
    with at(1, 18):
        world.order(["PO1*1*5*EA*9**VN*PR-110", "PID*F****Primer, white 100%"], po="=8002", receiver="PAINTCO")
    with at(3):
        world.order(["PO1*1*5*EA*9**VN*M8*UP*400000000022", "PID*F****Bolt"], po="9003", usage="T")
        client = world.client(world.buyer)
        client.paint = paint.supplier_id
        yield client


SEARCHES = {
    "700": ["007001"],
    "po 9003": ["9003"],
    "hinge-6": ["007001"],
    "400000000022": ["9003"],
    "white primer": ["=8002"],
    "gate brace": [],
    "m8": ["9003"],
    "UP": [],
    "00%": ["=8002"],
    "00": ["007001"],
    "hi": ["007001"],
    "hinge 6": ["007001"],
    "THEIRS": [],
}


@pytest.mark.parametrize("common", [1, 1500], ids=["as a common term", "as a rare term"])
def test_search_finds_orders_by_number_item_or_words(shelf, monkeypatch, common):
    monkeypatch.setattr(lookup, "_COMMON", common)
    assert {text: numbers(shelf.get("/orders/", {"q": text})) for text in SEARCHES} == SEARCHES


def test_filters_narrow_the_list_and_dates_are_the_readers(shelf):
    def found(**filters):
        return numbers(shelf.get("/orders/", filters))

    assert found(supplier=shelf.paint) == ["=8002"]
    assert found(status="accepted") == ["007001"]
    assert found(since="2031-03-04", until="2031-03-04") == ["=8002"]
    assert found(show="test") == ["9003"]
    assert found(status="accepted", q="primer") == []


def test_reps_see_their_own_orders_and_admins_all(world, shelf):
    assert numbers(world.client(world.rep).get("/orders/")) == ["9003", "007001"]
    assert len(numbers(world.client(world.admin).get("/orders/"))) == 4


def test_a_bad_filter_is_named_rather_than_ignored(world, shelf):
    for query, message in {
        "since=03/04/2031": "Write the date as year-month-day",
        "since=2031-03-05&until=2031-03-04": "This date is before the first one",
        "until=9999-12-31": "Received to:",
        "status=lost": "Status: Choose one from the list",
        f"supplier={world.other_partnership.supplier_id}&format=csv": "Supplier: Choose one from the list",
        "q=a%00b": "Order, item or ship-to:",
    }.items():
        page = shelf.get(f"/orders/?{query}")
        assert page.status_code == 400
        assert message in words(page)


def test_an_export_follows_the_filters_and_keeps_ids_as_text(shelf):
    (row,) = csv_rows(shelf.get("/orders/?status=accepted&format=csv"))
    assert (row["Supplier"], row["Status"], row["Received"]) == ("Tindale Fasteners", "Accepted", "2031-03-03 01:00")
    sheet = openpyxl.load_workbook(io.BytesIO(shelf.get("/orders/?format=xlsx").content)).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [("9003", "s"), ("=8002", "s"), ("007001", "s")]
    assert [cell.value for cell in sheet["M"]] == ["Ordered value", 45, 45, 986]


def test_an_export_past_the_limit_or_in_another_format_is_refused(shelf, monkeypatch):
    assert "as csv or xlsx" in words(shelf.get("/orders/?format=pdf"))
    monkeypatch.setattr(downloads, "MOST_ROWS", 2)
    assert "at most 2 rows" in words(shelf.get("/orders/?format=csv"))


def test_pages_cover_every_order_once_and_long_lists_are_not_counted(world, monkeypatch):
    world.ingest(edi.wrap("850", *(edi.order_set(po=f"N{n}") for n in range(105))))
    client = world.client(world.buyer)
    pages = [client.get("/orders/", {"page": page}) for page in (1, 2, 3)]
    assert [number for page in pages for number in numbers(page)] == [f"N{n}" for n in range(104, -1, -1)]
    assert "51 to 100 of 105" in words(pages[1])
    assert numbers(client.get("/orders/?page=9")) == numbers(client.get("/orders/?page=x")) == numbers(pages[0])
    assert len(csv_rows(client.get("/orders/?format=csv&page=2"))) == 105
    monkeypatch.setattr(paging, "MOST_COUNTED", 60)
    assert "1 to 50 of more than 60" in words(client.get("/orders/"))
