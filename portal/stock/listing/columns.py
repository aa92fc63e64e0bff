"""An item list's columns, and the headings that each answers to."""

HEADINGS = (
    *("Item", "UPC", "Description", "Unit", "Pack", "Available", "Restock date"),
    *("Lead days", "Price", "Status", "Replacement", "Buyer", "Buyer item"),
)
COLUMNS = {
    "item": ["Item number", "Item no", "Item code", "Item ID", "Vendor item", "Vendor item number", "Supplier item"],
    "UPC": ["UPC code", "EAN", "GTIN", "Barcode", "ISBN", "UPC/EAN"],
    "description": ["Item description", "Product description"],
    "unit": ["UOM", "Unit of measure"],
    "pack": ["Pack size", "Case pack", "Units per case", "Pack quantity", "Pack qty"],
    "available": ["Quantity available", "Qty available", "Available quantity", "Available qty"],
    "restock date": ["Restock", "Next delivery", "Back in stock", "Available date"],
    "lead days": ["Lead time", "Lead time days"],
    "price": ["Unit price"],
    "price per": ["Price basis", "Price unit", "Price UOM", "Per"],
    "currency": [],
    "status": ["Item status"],
    "active": ["Is active"],
    "discontinued": [],
    "replacement": ["Replaced by", "Replacement item"],
    "buyer": ["Customer"],
    "buyer item": ["Buyer item number", "Buyer's item", "Buyer SKU", "Customer item", "Customer item number"],
}
# Read only where no other heading could be that column.
FALLBACKS = {
    "item": ["SKU", "Part number", "Part no", "Part", "Product code", "Article", "Article number"],
    "description": ["Name", "Product name", "Item name", "Title"],
    "available": ["On hand", "Qty on hand", "Quantity on hand", "In stock", "Stock", "Quantity", "Qty"],
    "allocated": ["Committed", "Reserved", "Qty allocated", "Allocated qty", "Qty committed", "On sales order"],
    "restock date": ["ETA"],
    "price": [
        *("List price", "Sell price", "Selling price", "Sales price", "Net price", "Price each", "Price per unit"),
        *("Price per 100", "Price per 1000", "Price per C", "Price per M", "Price per hundred", "Price per thousand"),
        *("Price/100", "Price/1000", "Price/C", "Price/M"),
    ],
}
# How many units a price is for, without the "per".
PRICE_COUNTS = {"1": 1, "unit": 1, "10": 10, "100": 100, "c": 100, "hundred": 100}
PRICE_COUNTS |= {"1000": 1000, "m": 1000, "thousand": 1000}

DISCONTINUED = frozenset(("discontinued", "disc", "obsolete", "eol", "endoflife"))
CURRENT = frozenset(("", "active", "current", "available", "instock", "outofstock", "new", "ok", "live"))
YES = frozenset(("yes", "y", "true", "1", "x", "discontinued"))
NO = frozenset(("", "no", "n", "false", "0"))
