"""Writes the 997 and the TA1, which report on syntax and say nothing of business."""

import re
from collections.abc import Sequence
from itertools import groupby

from portal.x12.envelopes import Group, Interchange, TransactionSet
from portal.x12.faults import Fault, errors_in
from portal.x12.values import read_count, read_date
from portal.x12.writer import Row

_UNSUPPORTED = "1"
_SEGMENT_ERRORS = "5"
_NAMEABLE = re.compile(r"[0-9A-Z]{3} [!-~]{1,9}")


def can_receipt(group: Group) -> bool:
    """A 997 or 999 is never answered, and a group without a usable GS cannot be named in one."""
    header = group.header
    kind = header.at(1)
    control = read_count(header.at(6))
    only_receipts = bool(group.sets) and all(transaction.kind in ("997", "999") for transaction in group.sets)
    return (
        len(kind) == 2
        and kind.isalnum()
        and kind != "FA"
        and not only_receipts
        and control is not None
        and control < 10**9
    )


def write_997(interchange: Interchange, group: Group, verdicts: Sequence[Sequence[Fault]]) -> list[Row]:
    """`verdicts` holds, for each set of the group, the errors that its reader found.

    An error on ST with no position means that the set's type is not supported.
    """
    control = group.header.at(6)
    rows: list[Row] = [("AK1", group.header.at(1), control if len(control) <= 9 else str(int(control)))]
    whole = not errors_in(group.faults) and not errors_in(interchange.faults)
    accepted = 0
    for transaction, errors in zip(group.sets, verdicts, strict=True):
        sound = not errors and not errors_in(transaction.faults)
        if sound and whole:
            accepted += 1
        # A sound set in a broken group gets no AK2: an "A" there would read as accepted.
        if (whole or not sound) and _NAMEABLE.fullmatch(f"{transaction.kind} {transaction.control}"):
            rows += _set_rows(transaction, errors)
    received = len(group.sets)
    if whole and accepted == received:
        verdict = "A"
    elif accepted:
        verdict = "P"
    else:
        verdict = "R"
    declared = received if group.declared_count is None else min(group.declared_count, 999_999)
    codes = sorted({fault.code for fault in errors_in(group.faults) if fault.code})
    return [*rows, ("AK9", verdict, str(declared), str(received), str(accepted), *codes)]


def _set_rows(transaction: TransactionSet, errors: Sequence[Fault]) -> list[Row]:
    rows: list[Row] = [("AK2", transaction.kind, transaction.control.zfill(4))]
    codes = {fault.code for fault in errors_in(transaction.faults)}
    for (position, tag), found in groupby(errors, lambda fault: (fault.segment, fault.tag)):
        faults = list(found)
        if tag == "ST" and not position:
            codes.add(_UNSUPPORTED)
            continue
        codes.add(_SEGMENT_ERRORS)
        if position and tag:
            elements = [fault for fault in faults if fault.element]
            rows.append(("AK3", tag, str(position - transaction.position + 1), "", "8" if elements else faults[0].code))
            rows += [("AK4", str(fault.element), "", fault.code or "7") for fault in elements]
    return [*rows, ("AK5", "R" if codes else "A", *sorted(codes))]


def write_ta1(interchange: Interchange) -> list[Row]:
    """Empty where the ISA's own number, date or time is too damaged to quote."""
    header = interchange.header
    control = read_count(header.at(13))
    day = header.at(9)[-6:]
    time = header.at(10)[:4]
    if (
        control is None
        or control >= 10**9
        or not read_date(day)
        or not re.fullmatch(r"([01][0-9]|2[0-3])[0-5][0-9]", time)
    ):
        return []
    errors = errors_in(interchange.faults)
    verdict, code = ("R", errors[0].code) if errors else ("A", "000")
    return [("TA1", f"{control:09}", day, time, verdict, code)]
