"""Opens a partnership for each supplier in a spreadsheet, on the pattern of one that the buyer has already."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from django.db import transaction

from portal.core.errors import Refusal
from portal.core.tables import Record, read_records
from portal.partners import partnerships
from portal.partners.actors import Actor
from portal.partners.models import Organisation, Partnership
from portal.partners.partnerships import TIMING, Side, Terms, id_problem
from portal.partners.users.credentials import checked_email

MOST_ROWS = 500
COLUMNS = {
    "Supplier": ("Supplier name", "Name", "Vendor", "Vendor name", "Company"),
    "Vendor number": ("Vendor no", "Vendor code", "Vendor id", "Supplier number", "Supplier no", "Supplier code"),
    "E-mail": ("E-mail address", "Contact e-mail", "Rep e-mail"),
    "EDI id": ("ISA id", "Receiver id", "ISA08"),
    "Qualifier": ("EDI qualifier", "ISA qualifier", "ISA07"),
}

_Key = tuple[str, str, str]


@dataclass(frozen=True, slots=True)
class Entry:
    """A row as it was read. With no `isa_id`, the supplier shares the pattern's."""

    row: int
    name: str
    vendor_number: str = ""
    email: str = ""
    isa_id: str = ""
    qualifier: str = ""
    overflows: bool = False


@dataclass(frozen=True, slots=True)
class Step:
    """What importing does with an entry. `organisation` is the supplier, where the portal has it already."""

    entry: Entry
    outcome: Literal["new", "exists", "refused"]
    remark: str = ""
    organisation: Organisation | None = None


def read_entries(data: bytes, name: str) -> tuple[list[Entry], list[str]]:
    """The rows, and the headings of the columns that were ignored."""
    headed = read_records(data, name, COLUMNS, required=["Supplier"])
    if not headed.records:
        raise Refusal(f"{name} has the headings, but no supplier under them.")
    if len(headed.records) > MOST_ROWS:
        raise Refusal(f"{name} has {len(headed.records):,} suppliers; the limit is {MOST_ROWS}. Import it in parts.")
    return [_entry(record) for record in headed.records], headed.ignored


def _entry(record: Record) -> Entry:
    name, number, email, isa_id, qualifier = (record.text(column)[:300] for column in COLUMNS)
    # A spreadsheet takes the qualifier 01 for the number 1.
    qualifier = qualifier.zfill(2) if qualifier.isdigit() else qualifier.upper()
    return Entry(record.number, name, number, email, isa_id, qualifier, record.overflows)


def plan(pattern: Partnership, entries: Sequence[Entry]) -> list[Step]:
    """Changes nothing."""
    same_sender = Partnership.objects.filter(buyer_qualifier=pattern.buyer_qualifier, buyer_isa_id=pattern.buyer_isa_id)
    taken = {
        (each.supplier_qualifier, each.supplier_isa_id, each.vendor_number): each.supplier
        for each in same_sender.select_related("supplier")
    }
    named = defaultdict(list)
    for organisation in Organisation.objects.filter(kind=Organisation.Kind.SUPPLIER):
        named[organisation.name.casefold()].append(organisation)
    rows: dict[_Key, int] = {}
    steps = []
    for entry in entries:
        key = _key(pattern, entry)
        namesakes = named[entry.name.casefold()]
        if problem := _problem(entry):
            step = Step(entry, "refused", problem)
        elif rows.setdefault(key, entry.row) != entry.row:
            step = Step(entry, "refused", f"Row {rows[key]} has the same id and vendor number.")
        elif key in taken and taken[key] in namesakes:
            step = Step(entry, "exists", "", taken[key])
        elif key in taken:
            step = Step(entry, "refused", f"{taken[key]} already has this id and vendor number.")
        elif len(namesakes) > 1:
            step = Step(entry, "refused", "Several suppliers have this name. Add this partnership by hand.")
        elif namesakes:
            step = Step(
                entry, "new", "Joins the supplier of this name, whose people will see its orders.", namesakes[0]
            )
        else:
            step = Step(entry, "new")
        steps.append(step)
    return steps


@transaction.atomic
def import_suppliers(pattern: Partnership, entries: Sequence[Entry], *, by: Actor) -> list[tuple[Step, Partnership]]:
    """Opens the new ones and leaves the rest, so a corrected sheet can be imported again."""
    by.require_admin()
    pattern = partnerships.lock(pattern)
    buyer = Side(pattern.buyer_qualifier, pattern.buyer_isa_id, gs_id=pattern.buyer_gs_id, organisation=pattern.buyer)
    terms = Terms(pattern.profile_name, pattern.settings, **{name: getattr(pattern, name) for name in TIMING})
    made: dict[str, Organisation] = {}
    opened = []
    for step in plan(pattern, entries):
        if step.outcome != "new":
            continue
        qualifier, isa_id, number = _key(pattern, step.entry)
        gs_id = pattern.supplier_gs_id if isa_id == pattern.supplier_isa_id else ""
        side = Side(qualifier, isa_id, step.entry.name, gs_id)
        # A name on several rows is one supplier with several vendor numbers.
        name = side.name.casefold()
        existing = step.organisation or made.get(name)
        supplier = existing or partnerships.new_organisation(side, Organisation.Kind.SUPPLIER)
        made[name] = supplier
        partnership = partnerships.open_partnership(
            buyer, replace(side, organisation=supplier), terms, vendor_number=number, state=pattern.state, by=by
        )
        opened.append((step, partnership))
    return opened


def _key(pattern: Partnership, entry: Entry) -> _Key:
    qualifier = entry.qualifier or pattern.supplier_qualifier
    return qualifier, entry.isa_id or pattern.supplier_isa_id, entry.vendor_number


def _problem(entry: Entry) -> str:
    if entry.overflows:
        return "This row has more cells than the headings. Put quotes around a name that has a comma."
    if not 0 < len(entry.name) <= 150 or not entry.name.isprintable():
        return "The supplier needs a name of at most 150 characters, on one line."
    if not entry.vendor_number and not entry.isa_id:
        return "Give a vendor number or an EDI id, so that orders can find this supplier."
    if len(entry.vendor_number) > 80 or not entry.vendor_number.isprintable():
        return "A vendor number has at most 80 characters, on one line."
    for label, part, value in (("EDI id", "isa_id", entry.isa_id), ("Qualifier", "qualifier", entry.qualifier)):
        if value and (problem := id_problem(part, value)):
            return f"{label}: {problem}"
    try:
        if entry.email:
            checked_email(entry.email)
    except Refusal as refusal:
        return str(refusal)
    return ""
