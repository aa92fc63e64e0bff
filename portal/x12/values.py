"""X12's numbers and dates."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from portal.x12.price_bases import units_per_price

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})")
_NOT_DIGIT = re.compile(r"[^0-9]")
_CENTURY_PIVOT = 69

QUANTITY_DIGITS = 15
PRICE_DIGITS = 17


@lru_cache(maxsize=16_384)
def read_number(text: str) -> Decimal | None:
    """A type R value; None for anything else, exponents and thousands separators included."""
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def read_cents(text: str) -> Decimal | None:
    """A type N2 value. A point, which the type forbids but some senders write, is believed."""
    number = read_number(text)
    return number if number is None or "." in text else number.scaleb(-2)


def read_count(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 30 else None


def same_number(first: str, second: str) -> bool:
    """Control numbers are equal whatever their leading zeros."""
    return first.lstrip("0") == second.lstrip("0") and bool(first) == bool(second)


def write_number(number: Decimal) -> str:
    if not number:
        return "0"
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def digits_in(number: Decimal) -> int:
    """The length that X12 counts: no sign and no point."""
    return len(write_number(abs(number)).replace(".", ""))


@lru_cache(maxsize=4096)
def read_date(text: str) -> date | None:
    """CCYYMMDD, or the YYMMDD of versions before 004010."""
    if len(text) not in (6, 8) or read_count(text) is None:
        return None
    year = int(text[:-4])
    if len(text) == 6:
        year += 1900 if year > _CENTURY_PIVOT else 2000
    try:
        return date(year, int(text[-4:-2]), int(text[-2:])) if year >= 1900 else None
    except ValueError:
        return None


def write_date(day: date | None) -> str:
    return f"{day.year:04}{day.month:02}{day.day:02}" if day else ""


def hash_total(quantities: Iterable[str]) -> int:
    """CTT02: quantities as written, without signs or points, kept to the last ten digits."""
    digits = (text if text.isascii() and text.isdigit() else _NOT_DIGIT.sub("", text) for text in quantities)
    return sum(int(text[-10:] or 0) for text in digits) % 10**10


def price_divisor(basis: str, unit: str) -> int | Decimal:
    """How many of `unit` a price covers, given its basis code (PO105). It is 1 where that cannot be told."""
    return as_number(units_per_price(basis, unit) or Fraction(1))


def as_number(ratio: Fraction) -> int | Decimal:
    """To more digits than a price has, so that a product rounds back to the exact figure."""
    return ratio.numerator if ratio.denominator == 1 else Context(prec=60).divide(ratio.numerator, ratio.denominator)
