"""What a buyer's document says about the partnership that it needs."""

from dataclasses import dataclass

from portal.core import stored_json
from portal.core.errors import Refusal
from portal.exchange.document_types import Origin, Reading
from portal.exchange.models import InboundDocument
from portal.exchange.sources import open_stored, x12_parts
from portal.partners.models import Organisation, Partnership
from portal.partners.partnerships import Side, known_buyer, known_supplier
from portal.partners.profiles import DEFAULT, shipped_profiles
from portal.x12.segments import Delimiters
from portal.x12.writer import reply_version

KINDS = ("850", "860")


@dataclass(frozen=True, slots=True)
class Clues:
    """`version` and `delimiters` are those for the replies, and empty where the document has none to copy."""

    document: InboundDocument
    buyer: Side
    supplier: Side
    vendor_number: str
    version: str
    delimiters: str
    is_test: bool


def read_clues(document: InboundDocument) -> Clues:
    origin = stored_json.load(Origin, document.origin)
    source = open_stored(document.file)
    others = frozenset(range(1, source.count + 1)) - {document.position}
    reading = next((parcel.reading for parcel in source.parcels(others)), Reading())
    delimiters = ""
    position = max(document.position, 1)
    for part in x12_parts(source):
        around = [
            each for each in part.enclosures if each.first <= position <= part.after_document + max(part.count, 1)
        ]
        if around:
            delimiters = _writable(around[-1].interchange.delimiters)
    buyer, supplier = Side(*origin.sender, reading.buyer_name), Side(*origin.receiver, reading.supplier_name)
    number = next(iter(reading.vendor_numbers), "")
    return Clues(
        document,
        Side(*origin.sender, buyer.name, origin.group_sender, known_buyer(buyer)),
        Side(*origin.receiver, supplier.name, origin.group_receiver, _likely_supplier(buyer, supplier, number)),
        number,
        reply_version(origin.version) if delimiters else "",
        delimiters,
        origin.is_test,
    )


def _likely_supplier(buyer: Side, supplier: Side, vendor_number: str) -> Organisation | None:
    """A receiver id alone does not name a supplier, because several may share it."""
    same_id = Partnership.objects.filter(supplier_qualifier=supplier.qualifier, supplier_isa_id=supplier.isa_id)
    if namesake := same_id.filter(supplier__name__iexact=supplier.name).first():
        return namesake.supplier
    shared = same_id.filter(buyer_qualifier=buyer.qualifier, buyer_isa_id=buyer.isa_id).exists()
    return None if shared or (vendor_number and supplier.name) else known_supplier(supplier)


def _writable(marks: Delimiters) -> str:
    """The reader takes more kinds of delimiter than a reply may use."""
    usual = shipped_profiles()[DEFAULT]
    first_three = marks.element + marks.component + marks.segment
    repetition = next(mark for mark in (marks.repetition, *"^|<:") if mark not in first_three)
    try:
        return usual.with_settings({"delimiters": first_three + repetition}).delimiters
    except Refusal:
        return usual.delimiters
