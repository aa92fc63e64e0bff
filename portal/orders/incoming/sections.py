"""Gathers the segments under a header or a line. The 850 and the 860 share these."""

import hashlib
from collections.abc import Callable, Iterator, Sequence

from portal.orders import values
from portal.orders.values import NO_DETAILS, Details
from portal.x12.body import Body
from portal.x12.periods import read_period, written_period
from portal.x12.segments import Segment
from portal.x12.values import read_cents, read_count, read_date, read_number

# Between the texts of a line's several PIDs.
DESCRIPTION_JOINT = " · "
_PARTY_TAGS = frozenset(("N2", "N3", "N4", "REF", "PER"))
_VENDOR_REFERENCES = ("IA", "VR")
VENDOR_ROLES = ("VN", "SE", "SU")
# The PID02 codes that tell one variant of a style from another, even where PID04 is all that is given.
_CHARACTERISTICS = {"35": "Color", "73": "Color", "75": "Color", "74": "Size", "91": "Size"}
# The date types of a window's two ends, by the type that a range came under.
_WINDOWS = {
    **dict.fromkeys(("002", "063", "064", "074", "106"), ("064", "063")),
    **dict.fromkeys(("010", "037", "038", "118"), ("037", "038")),
    **dict.fromkeys(("007", "036"), ("007", "036")),
    **dict.fromkeys(("196", "197"), ("196", "197")),
}


class Section:
    """Reads in any order, so that a segment out of its place is still kept."""

    __slots__ = ("component", "currency", "description", "found", "party", "subline")

    def __init__(self, segments: Sequence[Segment], component: str) -> None:
        self.component = component.strip(" ")
        self.currency = self.description = ""
        self.found: dict[str, list[object]] = {}
        self.party: values.Party | None = None
        self.subline: values.Subline | None = None
        for segment in segments:
            tag = segment[0]
            if self.party and tag not in _PARTY_TAGS:
                self.party = None
            if reader := _READERS.get(tag):
                reader(self, segment)

    @property
    def details(self) -> Details:
        if not self.found:
            return NO_DETAILS
        return Details(**{name: tuple(items) for name, items in self.found.items()})  # type: ignore[arg-type]

    def _add(self, name: str, item: object) -> None:
        # What follows a subline describes the subline, not the line.
        if self.subline is None or name in ("sublines", "notes"):
            self.found.setdefault(name, []).append(item)

    def _unit(self, text: str) -> str:
        return text.split(self.component)[0] if self.component else text

    def _cur(self, segment: Segment) -> None:
        self.currency = self.currency or segment.at(2)

    def _pid(self, segment: Segment) -> None:
        text = segment.at(5)
        if not text and segment.at(4) and segment.at(2) in _CHARACTERISTICS:
            text = f"{_CHARACTERISTICS[segment.at(2)]} {segment.at(4)}"
        if not text:
            return
        owner = self.subline or self
        owner.description = f"{owner.description}{DESCRIPTION_JOINT}{text}" if owner.description else text

    def _dtm(self, segment: Segment) -> None:
        kind, written = segment.at(1), segment.at(2)
        if day := read_date(written):
            self._add("dates", (kind, day))
        elif written:
            self._add("notes", f"Unreadable date (type {kind}): {written}")
        if len(segment) > 6:
            self._period(kind, *written_period(segment))

    def _period(self, kind: str, form: str, written: str) -> None:
        days = read_period(form, written)
        if written and not days:
            self._add("notes", f"Unreadable date (type {kind}): {written}")
        # A range of another type keeps both ends under that type, where the later one counts.
        kinds = _WINDOWS.get(kind, (kind, kind)) if len(days) == 2 else (kind,)
        for dated in zip(kinds, days, strict=False):
            if dated not in self.found.get("dates", ()):
                self._add("dates", dated)

    def _ref(self, segment: Segment) -> None:
        reference = values.Reference(segment.at(1), segment.at(2), segment.at(3))
        if self.party:
            self.party.references += (reference,)
        elif reference.value or reference.description:
            self._add("references", reference)

    def _per(self, segment: Segment) -> None:
        contact = values.Contact(segment.at(1), segment.at(2), segment.pairs(3)[:3])
        if self.party:
            self.party.contacts += (contact,)
        else:
            self._add("contacts", contact)

    def _n1(self, segment: Segment) -> None:
        self.party = values.Party(segment.at(1), segment.at(2), segment.at(3), segment.at(4))
        self._add("parties", self.party)

    def _n2(self, segment: Segment) -> None:
        if self.party:
            self.party.more_names += tuple(filter(None, (segment.at(1), segment.at(2))))

    def _n3(self, segment: Segment) -> None:
        if self.party:
            self.party.street += tuple(filter(None, (segment.at(1), segment.at(2))))

    def _n4(self, segment: Segment) -> None:
        if party := self.party:
            party.city, party.state, party.postal_code, party.country = map(segment.at, (1, 2, 3, 4))

    def _note(self, segment: Segment) -> None:
        text = segment.at(1) if segment[0] == "MSG" else f"{segment.at(2)} {segment.at(3)}".strip()
        if text:
            self._add("notes", text)

    def _csh(self, segment: Segment) -> None:
        if segment.at(1):
            self._add("conditions", segment.at(1).upper())

    def _itd(self, segment: Segment) -> None:
        at = segment.at
        terms = values.PaymentTerms(
            kind=at(1),
            basis=at(2),
            discount_percent=read_number(at(3)),
            discount_date=read_date(at(4)),
            discount_days=read_count(at(5)),
            net_date=read_date(at(6)),
            net_days=read_count(at(7)),
            description=at(12),
        )
        self._add("terms", terms)

    def _fob(self, segment: Segment) -> None:
        self._add("freight", values.FreightTerms(*map(segment.at, (1, 2, 3, 5, 9))))

    def _td5(self, segment: Segment) -> None:
        self._add("carriers", values.Carrier(*map(segment.at, (3, 4, 5, 12))))

    def _sac(self, segment: Segment) -> None:
        at = segment.at
        charge = values.Charge(
            side=at(1),
            kind=at(2) or at(4),
            amount=read_cents(at(5)),
            percent=read_number(at(7)),
            rate=read_number(at(8)),
            description=at(15),
        )
        self._add("charges", charge)

    def _ctp(self, segment: Segment) -> None:
        at = segment.at
        self._add("prices", values.Pricing(at(2), at(3), at(4), self._unit(at(5)), at(6), at(7), at(9)))

    def _po3(self, segment: Segment) -> None:
        at = segment.at
        if at(4):
            self._add("prices", values.Pricing(at(3), at(4), at(6), at(7), basis=at(5)))

    def _po4(self, segment: Segment) -> None:
        at = segment.at
        self._add("packs", values.Pack(read_number(at(1)), read_number(at(2)), at(3), read_number(at(14))))

    def _sch(self, segment: Segment) -> None:
        at = segment.at
        self._add("schedules", values.Schedule(read_number(at(1)), at(2), at(5), read_date(at(6))))

    def _sdq(self, segment: Segment) -> None:
        for store, quantity in segment.pairs(3)[:10]:
            self._add("stores", values.StoreQuantity(store, read_number(quantity), segment.at(1)))

    def _sln(self, segment: Segment) -> None:
        at = segment.at
        self.subline = values.Subline(
            at(1), read_number(at(4)), self._unit(at(5)), read_number(at(6)), segment.pairs(9)
        )
        self._add("sublines", self.subline)


_READERS: dict[str, Callable[[Section, Segment], None]] = {
    "CUR": Section._cur,
    "PID": Section._pid,
    "DTM": Section._dtm,
    "REF": Section._ref,
    "N9": Section._ref,
    "PER": Section._per,
    "N1": Section._n1,
    "N2": Section._n2,
    "N3": Section._n3,
    "N4": Section._n4,
    "MSG": Section._note,
    "MTX": Section._note,
    "NTE": Section._note,
    "CSH": Section._csh,
    "ITD": Section._itd,
    "FOB": Section._fob,
    "TD5": Section._td5,
    "SAC": Section._sac,
    "CTP": Section._ctp,
    "PO3": Section._po3,
    "PO4": Section._po4,
    "SCH": Section._sch,
    "SDQ": Section._sdq,
    "SLN": Section._sln,
}
SECTION_TAGS = frozenset(_READERS)


def split_sections(body: Body, line_tag: str, *other_tags: str) -> tuple[Section, Iterator[tuple[int, Section]]]:
    """The header's section, and each line's index and section."""
    segments = body.segments
    tags = (line_tag, *other_tags)
    starts = [index for index, segment in enumerate(segments) if segment[0] in tags]
    ends = [*starts[1:], len(segments)]
    header_end = starts[0] if starts else len(segments)
    header = Section(segments[1:header_end], body.component)
    lines = (
        (start, Section(segments[start + 1 : end], body.component)) for start, end in zip(starts, ends, strict=False)
    )
    return header, lines


def header_details(section: Section) -> Details:
    """A description above the lines is a note on the order."""
    if section.description:
        section.found.setdefault("notes", []).append(section.description)
    return section.details


def vendor_numbers(details: Details) -> tuple[str, ...]:
    vendors = [party for party in details.parties if party.role in VENDOR_ROLES]
    references = [*details.references, *(reference for party in vendors for reference in party.references)]
    numbers = [each.value for each in references if each.kind in _VENDOR_REFERENCES] + [party.id for party in vendors]
    return tuple(dict.fromkeys(filter(None, numbers)))


def fingerprint(segments: Sequence[Sequence[str]], component: str) -> str:
    text = "\n".join(["\x1f".join(segment).rstrip("\x1f ") for segment in segments])
    if component.strip(" ") and not component.isalnum():
        text = text.replace(component, "\x1e")
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()
