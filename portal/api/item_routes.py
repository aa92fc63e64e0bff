"""A supplier's item list: loading it, and reading what is left."""

from collections import defaultdict
from decimal import Decimal
from typing import Any, Literal

from django.http import HttpRequest, HttpResponse
from ninja import Router
from typing_extensions import TypedDict

from acknowledgments.sheets.notation import DATES, NUMBERS
from portal.api import calls
from portal.api.calls import Cursor, Limit, Words, described, reply, token_of
from portal.core.errors import Forbidden, Refusal
from portal.core.formats import plain
from portal.core.tables import CONTENT_TYPES
from portal.partners.models import Organisation
from portal.stock.listing import loading, reading, writing
from portal.stock.models import BuyerItem, Item

router = Router(tags=["Items"])

_FORMATS = dict.fromkeys(("text/csv", CONTENT_TYPES["xlsx"]), calls.BYTES)


class LoadedItems(TypedDict):
    loaded: bool
    items: int
    added: int
    removed: int
    notices: list[str]


class BuyersTerms(TypedDict):
    buyer: str
    buyerItem: str | None
    price: str | None


class ListedItem(TypedDict):
    """`available` is what is left of the list's figure after `promised`."""

    item: str
    upc: str | None
    description: str | None
    unit: str
    pack: str | None
    available: str | None
    promised: str | None
    restockDate: str | None
    leadDays: int | None
    price: str | None
    discontinued: bool
    replacement: str | None
    buyers: list[BuyersTerms]


class ItemPage(TypedDict):
    items: list[ListedItem]
    nextCursor: str | None


def _supplier(request: HttpRequest) -> Organisation:
    organisation = token_of(request).organisation
    if organisation.kind != Organisation.Kind.SUPPLIER:
        raise Forbidden("Only a supplier's token has an item list.")
    return organisation


def _listed(item: Item, buyers: list[BuyersTerms]) -> ListedItem:
    return ListedItem(
        item=item.number,
        upc=item.barcode or None,
        description=item.description or None,
        unit=item.unit,
        pack=plain(item.pack),
        available=plain(item.free),
        promised=plain(item.promised_units if item.promised else Decimal(0)),
        restockDate=item.restock_date.isoformat() if item.restock_date else None,
        leadDays=item.lead_days,
        price=plain(item.price),
        discontinued=item.is_discontinued,
        replacement=item.replacement or None,
        buyers=buyers,
    )


@router.get("/items", url_name="items", **described({200: ItemPage}, 403, 422))
def list_items(request: HttpRequest, q: Words = None, cursor: Cursor = "", limit: Limit = 50) -> HttpResponse:
    """For a supplier. `q` searches numbers, barcodes and descriptions."""
    supplier = _supplier(request)
    page, following = calls.page_of(writing.search(supplier, q or ""), cursor, limit)
    terms = defaultdict(list)
    rows = BuyerItem.objects.filter(item_list=supplier.pk, item_key__in=[item.key for item in page])
    for row in rows.select_related("buyer").order_by("buyer_id"):
        terms[row.item_key].append(
            BuyersTerms(buyer=row.buyer.name, buyerItem=row.number or None, price=plain(row.price))
        )
    return reply(ItemPage(items=[_listed(item, terms[item.key]) for item in page], nextCursor=following))


@router.put("/items", url_name="items", **described({200: LoadedItems}, body=_FORMATS))
def load_items(
    request: HttpRequest,
    name: Words = None,
    check: bool = False,
    dates: Literal["day", "month", "year"] | None = None,
    decimals: Literal["point", "comma"] | None = None,
) -> HttpResponse:
    """For a supplier. The body is its whole list as CSV or XLSX, which takes the place of the last one.

    A file with an error changes nothing, and neither does `check`. `dates` and `decimals` say how the file writes
    those, where its own cells do not show it. Each load starts the count of what is promised afresh, so give an
    `Idempotency-Key` if you may retry.
    """
    supplier = _supplier(request)
    body = calls.body_of(request)
    if not body:
        raise Refusal("The body is empty. Send the file as the body.")
    told: dict[str, str] = {topic: word for topic, word in ((DATES, dates), (NUMBERS, decimals)) if word}
    read = reading.read_file(body, name or "The file", supplier, told)
    read.require_sound()

    def load() -> dict[str, Any]:
        by = token_of(request).actor
        done = loading.difference(supplier, read) if check else loading.load(supplier, read, name or "a file", by=by)
        return dict(
            LoadedItems(
                loaded=not check, items=done.items, added=done.added, removed=done.removed, notices=read.notices
            )
        )

    # With no key, the same figures sent again are a new count, and no repeat.
    result, repeated = calls.once(request, body, load) if request.headers.get("Idempotency-Key") else (load(), False)
    return reply(result, repeated=repeated)
