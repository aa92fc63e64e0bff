"""Names such as "order:12", with which a layer points at a row of a layer that it cannot import."""

ORDER = "order"


def subject_of(kind: str, number: int) -> str:
    return f"{kind}:{number}"


def split_subject(subject: str) -> tuple[str, int | None]:
    """The kind, and the row's id. A subject such as "sign-in" has no id."""
    kind, _, number = subject.partition(":")
    return kind, int(number) if number.isdecimal() else None


def order_id_in(subject: str) -> int | None:
    """None if the subject is not an order."""
    kind, number = split_subject(subject)
    return number if kind == ORDER else None
