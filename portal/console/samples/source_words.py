"""Names a source for an admin: plain words first, and its place in the buyer's document second."""

from portal.partners.layouts.sources import Source
from portal.x12.definitions.codes import CODES
from portal.x12.definitions.segments import SEGMENTS

_QUALIFIERS = {"DTM": "date", "REF": "reference", "N9": "reference", "N1": "party", "N3": "party", "N4": "party"}


def source_words(source: Source) -> str:
    if source.kind != "element":
        return source.label
    subject = CODES.get(_QUALIFIERS.get(source.tag, ""), {}).get(source.qualifier, "")
    name = SEGMENTS[source.tag].element_name(source.position) if source.tag in SEGMENTS else ""
    parts = [subject] if subject and name == "Reference" else [subject, name]
    words = " ".join(part if part[:2].isupper() else part.lower() for part in parts if part)
    return f"The {source.owner}'s {words or 'value'} ({source.name.partition('.')[2]})"
