"""Item lists within the size limit that are built to take as much memory as they can."""

import io
import zipfile

import openpyxl
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

SHEET, STYLES, TYPES = "xl/worksheets/sheet1.xml", "xl/styles.xml", "[Content_Types].xml"
EMOJI = "\U0001f600"
ROWS = 149_000
_ROW_FORMAT = 'customFormat="false" ht="12.8" hidden="false" customHeight="false" outlineLevel="0" collapsed="false"'
FULL_HEADER = "Item,Description,Unit,Pack,Available,Restock date,Lead days,Price,Status,Replacement,Colour,Bin"


def workbook_with(part, before, more, **other_parts):
    """A workbook with only a header, and `more` put into one of its parts."""
    plain = zipfile.ZipFile(io.BytesIO(_header_only()))
    parts = {name: plain.read(name).decode() for name in plain.namelist()} | other_parts
    assert before in parts[part]
    parts[part] = parts[part].replace(before, more + before)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _header_only():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Item", "Available"])
    book.save(out)
    return out.getvalue()


def with_shared_texts(text, count):
    return _with_texts([text] * count)


def _with_texts(texts, rows=""):
    declared = f'<Override PartName="/texts" ContentType="{SHARED_STRINGS}"/>'
    part = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>' + "</t></si><si><t>".join(texts) + "</t></si></sst>"
    sheet = zipfile.ZipFile(io.BytesIO(_header_only())).read(SHEET).decode()
    others = {"texts": part, SHEET: sheet.replace("</sheetData>", f"{rows}</sheetData>")}
    return workbook_with(TYPES, "<Default ", declared, **others)


def formatted_list(count):
    """Thirteen columns, with shared texts and a format on every row as LibreOffice writes them, and a formula."""
    texts, rows = ["EA", "Active"], []
    for number in range(count):
        own = [f"SKU-{number:07}", f"{'Hex bolt, ' * 6}\u00d8 {number}", *(f"{kind}-{number:09}" for kind in "RUMB")]
        item, *others = (f'<c t="s"><v>{index}</v></c>' for index in (*range(len(texts), len(texts) + 6), 0, 1))
        texts += own
        cells = item + "<c><f>6*6</f><v>36</v></c>" + "<c><v>12</v></c>" * 4 + "".join(others)
        rows.append(f'<row r="{number + 2}" {_ROW_FORMAT}>{cells}</row>')
    return _with_texts(texts, "".join(rows))


def csv_of(header, rest):
    return (f"{header}\r\n" + "".join(f"A{number},{rest}\r\n" for number in range(ROWS))).encode()


def with_rows(row, count):
    return workbook_with(SHEET, "</sheetData>", row * count)


TABLE_SHAPES = {
    "CSV: a full list": lambda: csv_of(FULL_HEADER, f"{'d' * 280},EA,12,340,2031-02-13,14,12.50,Active,,Red,B-12"),
    "CSV: wide letters": lambda: csv_of("Item,Description", "\u0142" + "a" * 330),
    "CSV: an emoji in every row": lambda: csv_of("Item,Description", EMOJI + "a" * 330),
    "CSV: the most text with an emoji": lambda: csv_of("Item,Description", EMOJI + "a" * 165),
    "CSV: short cells": lambda: csv_of("Item,Available", "1" + ",ab" * 110),
    "CSV: one row": lambda: b"Item,Available\nA,1" + b",ab" * 17_000_000,
    "XLSX: styles": lambda: workbook_with(STYLES, "</cellXfs>", "<xf/>" * 540_000),
    "XLSX: too many styles": lambda: workbook_with(STYLES, "</cellXfs>", "<xf/>" * 30_000_000),
    "XLSX: one row": lambda: with_rows(f"<row>{'<c/>' * 40_000_000}</row>", 1),
    "XLSX: formatted rows": lambda: with_rows('<row ht="12.8" hidden="false" customHeight="false"/>', 2_000_000),
    "XLSX: a formatted list": lambda: formatted_list(100_000),
    "XLSX: short shared texts": lambda: with_shared_texts("ab", 10_000_000),
    "XLSX: shared texts with an emoji": lambda: with_shared_texts(EMOJI + "a" * 30_000, 2600),
}
