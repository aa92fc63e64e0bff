"""Makes what a request carries safe to put into a query."""

# The most that always fit a database's integer.
ID_DIGITS = 18


def without_nul(text: str) -> str:
    """PostgreSQL refuses text with a NUL in it."""
    return text.replace("\0", "")


def clean_text(text: str) -> str:
    """A browser counts a line break as one character and sends two."""
    return without_nul(text).replace("\r\n", "\n").strip()


def read_id(text: str, *, most_digits: int = ID_DIGITS) -> int | None:
    """None for anything but plain digits, and for a number that would overflow in a query."""
    is_id = text.isascii() and text.isdecimal() and len(text) <= most_digits
    return int(text) if is_id else None
