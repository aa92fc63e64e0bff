"""Numbers and dates as people read them."""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal

from portal.x12.values import write_number

_CENT = Decimal("0.01")
# Wide enough for the longest quantity times the longest price.
EXACT = Context(prec=60, rounding=ROUND_HALF_UP)


def cents(amount: Decimal) -> Decimal:
    return amount.quantize(_CENT, context=EXACT)


def money(amount: Decimal | None) -> str:
    return "" if amount is None else f"{cents(amount):,}"


def price(amount: Decimal | None) -> str:
    """At least two decimals, and every further one that the price has."""
    if amount is None:
        return ""
    return money(amount) if amount == cents(amount) else quantity(amount)


def quantity(number: Decimal | None) -> str:
    return "" if number is None else f"{Decimal(write_number(number)):,f}"


def plain(number: Decimal | None) -> str | None:
    """For JSON and form fields: no grouping and no exponent."""
    return None if number is None else write_number(number)


def day(value: date | None) -> str:
    """With the month as a word, so that nobody has to wonder which comes first."""
    return f"{value.day} {value:%b} {value.year}" if value else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(sentences: Sequence[str], most: int) -> list[str]:
    """At most that many sentences, and then one that counts the rest."""
    return [*sentences[:most], *and_more(len(sentences) - most)]


def and_more(left_out: int) -> list[str]:
    """The closing sentence, if any, for a caller that cannot afford to word what it leaves out."""
    return [f"And {left_out:,} more."] if left_out > 0 else []


def list_few(phrases: Sequence[str], most: int) -> str:
    """The same inside one sentence: "a; b; and 3 more"."""
    left_out = len(phrases) - most
    return "; ".join([*phrases[:most], f"and {left_out:,} more"] if left_out > 0 else phrases)
