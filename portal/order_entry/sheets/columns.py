"""The columns of a sheet of order lines, and the words for units and price bases."""

from acknowledgments.json_format import codes
from portal.core.tables.headers import folded
from portal.order_entry.json_format import words
from portal.x12.definitions.codes import CODES
from portal.x12.price_bases import basis_words

COLUMNS = {
    "po": ("PO number", "PO no", "Purchase order", "Purchase order number", "Order number", "Order no"),
    "release": ("Release number",),
    "order date": ("PO date",),
    "line": ("Line number", "Line no"),
    "item": ("Item number", "Item no", "Supplier item", "Vendor item", "Part number", "Part no", "SKU"),
    "buyer item": ("Buyer item number", "Our item", "Buyer part"),
    "upc": ("Barcode", "EAN", "GTIN"),
    "description": ("Item description", "Product"),
    "quantity": ("Qty", "Order quantity", "Order qty", "Quantity ordered", "Qty ordered"),
    "unit": ("UOM", "Unit of measure", "U/M"),
    "price": ("Unit price", "Unit cost", "Cost"),
    "price per": ("Price basis",),
    "currency": (),
    "ship by": ("Ship date", "Requested ship date"),
    "deliver by": ("Delivery date", "Requested delivery date", "Due date", "Need by"),
    "cancel after": ("Cancel date", "Cancel by"),
    "ship to": ("Ship to name",),
    "ship to id": ("Store", "Store number"),
    "address": ("Address 1", "Street", "Ship to address"),
    "address 2": (),
    "city": ("Ship to city",),
    "state": ("Province", "Ship to state"),
    "postal code": ("ZIP", "ZIP code", "Postcode"),
    "country": ("Ship to country",),
    "note": ("Notes", "Line note", "Comment", "Comments"),
    "order note": ("Order notes",),
}
# Read only where no other heading could be that column.
FALLBACKS = {
    "note": ("Remark", "Remarks", "Memo"),
    "order note": ("Instructions", "Special instructions", "Delivery instructions", "Shipping instructions"),
}
REQUIRED = ("quantity",)

# The header of the empty sheet that a buyer can start from.
TEMPLATE = (
    *("PO", "Item", "UPC", "Description", "Quantity", "Unit", "Price", "Deliver by"),
    *("Ship to", "Address", "City", "State", "Postal code", "Country", "Note"),
)

UNITS = {
    **{folded(word): code for word, code in words.UNITS.items()},
    **{folded(code): code for code in (*words.UNITS.values(), *CODES["unit"])},
    **{folded(word): code for code, said in reversed(CODES["unit"].items()) for word in said.split("/")},
    "pcs": "PC",
    "lbs": "LB",
    "doz": "DZ",
    "ctn": "CT",
    "pkg": "PK",
    "gal": "GA",
    "cassette": codes.CASE_OR_CASSETTE,
}

# Without their "per". An empty code is a price for one of whatever is ordered.
PRICE_BASES = {
    **{folded(word).removeprefix("per"): code for word, code in words.PRICE_BASES.items()},
    **{folded(basis_words(code)).removeprefix("per"): code for code in words.PRICE_BASES.values()},
    **dict.fromkeys(("", "1", "unit"), ""),
}
