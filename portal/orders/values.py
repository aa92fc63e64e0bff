"""An order as a typed value, whichever format it came in. Codes are X12's.

These are treated as immutable, though not frozen: frozen dataclasses are slower to build, and
a large file makes millions.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from portal.core.formats import EXACT
from portal.x12 import price_bases
from portal.x12.values import as_number

ProductIds = tuple[tuple[str, str], ...]

_OWN_ID_TYPES = ("VN", "VP", "VC", "VA", "SK", "MG", "UP", "EN", "UK", "IB", "UA", "BP", "IN", "CB")


@dataclass(slots=True)
class Reference:
    kind: str
    value: str = ""
    description: str = ""


@dataclass(slots=True)
class Contact:
    role: str
    name: str = ""
    channels: tuple[tuple[str, str], ...] = ()


@dataclass(slots=True)
class Party:
    role: str
    name: str = ""
    id_type: str = ""
    id: str = ""
    more_names: tuple[str, ...] = ()
    street: tuple[str, ...] = ()
    city: str = ""
    state: str = ""
    postal_code: str = ""
    country: str = ""
    contacts: tuple[Contact, ...] = ()
    references: tuple[Reference, ...] = ()

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def address(self) -> list[str]:
        place = " ".join(filter(None, (self.state, self.postal_code)))
        last_line = ", ".join(filter(None, (self.city, place, self.country)))
        lines = [*self.more_names, *self.street]
        return [*lines, last_line] if last_line else lines


@dataclass(slots=True)
class PaymentTerms:
    kind: str = ""
    basis: str = ""
    discount_percent: Decimal | None = None
    discount_date: date | None = None
    discount_days: int | None = None
    net_date: date | None = None
    net_days: int | None = None
    description: str = ""


@dataclass(slots=True)
class FreightTerms:
    payment: str
    point_type: str = ""
    point: str = ""
    incoterm: str = ""
    description: str = ""


@dataclass(slots=True)
class Carrier:
    id: str = ""
    method: str = ""
    routing: str = ""
    service: str = ""


@dataclass(slots=True)
class Charge:
    """`side` is SAC01: A for an allowance, C for a charge."""

    side: str
    kind: str = ""
    amount: Decimal | None = None
    percent: Decimal | None = None
    rate: Decimal | None = None
    description: str = ""


@dataclass(slots=True)
class Pricing:
    """A CTP or a PO3, kept as written so that a CTP can be echoed exactly."""

    kind: str = ""
    price: str = ""
    quantity: str = ""
    unit: str = ""
    multiplier_type: str = ""
    multiplier: str = ""
    basis: str = ""


@dataclass(slots=True)
class StatedAmount:
    """The buyer's own amount (AMT) for a line or the order, and `ours` for the same when it was read.

    `pieces` is how many priced things it showed one `unit` to hold, where `basis` alone says otherwise.
    """

    amount: Decimal
    ours: Decimal
    agrees: bool = True
    unit: str = ""
    basis: str = ""
    pieces: Decimal | None = None


@dataclass(slots=True)
class Pack:
    count: Decimal | None = None
    size: Decimal | None = None
    unit: str = ""
    inner: Decimal | None = None


@dataclass(slots=True)
class Schedule:
    quantity: Decimal | None = None
    unit: str = ""
    kind: str = ""
    day: date | None = None


@dataclass(slots=True)
class StoreQuantity:
    store: str
    quantity: Decimal | None = None
    unit: str = ""


@dataclass(slots=True)
class Subline:
    line_id: str = ""
    quantity: Decimal | None = None
    unit: str = ""
    price: Decimal | None = None
    ids: ProductIds = ()
    description: str = ""


@dataclass(slots=True)
class Details:
    """What the header and each line may carry beside their main values."""

    dates: tuple[tuple[str, date], ...] = ()
    references: tuple[Reference, ...] = ()
    contacts: tuple[Contact, ...] = ()
    parties: tuple[Party, ...] = ()
    notes: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    terms: tuple[PaymentTerms, ...] = ()
    freight: tuple[FreightTerms, ...] = ()
    carriers: tuple[Carrier, ...] = ()
    charges: tuple[Charge, ...] = ()
    prices: tuple[Pricing, ...] = ()
    packs: tuple[Pack, ...] = ()
    schedules: tuple[Schedule, ...] = ()
    stores: tuple[StoreQuantity, ...] = ()
    sublines: tuple[Subline, ...] = ()
    amounts: tuple[StatedAmount, ...] = ()

    def party(self, *roles: str) -> Party | None:
        return next((party for role in roles for party in self.parties if party.role == role), None)

    @property
    def ship_to(self) -> Party | None:
        return self.party("ST", "BS")


NO_DETAILS = Details()


@dataclass(slots=True)
class OrderLine:
    """`key` is the line's identity for the order's whole life; `line_id` is the buyer's PO101, if any."""

    key: int
    line_id: str
    quantity: Decimal
    unit: str
    price: Decimal | None = None
    basis: str = ""
    ids: ProductIds = ()
    description: str = ""
    cancelled: bool = False
    details: Details = field(default_factory=lambda: NO_DETAILS)

    @property
    def label(self) -> str:
        return self.line_id or str(self.key)

    @property
    def item(self) -> str:
        """The id that the supplier is most likely to know the item by."""
        by_type = dict(reversed(self.ids))
        for kind in _OWN_ID_TYPES:
            if kind in by_type:
                return by_type[kind]
        return self.ids[0][1] if self.ids else ""

    @property
    def priced_per(self) -> int | Decimal:
        """How many units one price pays for: 0.1 for thousands priced per hundred, and 1 where it cannot be told."""
        return as_number(self._units_per_price() or Fraction(1)) if self.basis else 1

    @property
    def is_convertible(self) -> bool:
        """Whether the price's basis can be turned into the unit ordered. If not, `amount` is the plain product."""
        if not self.basis or (not self.price and self.basis.upper() == price_bases.NO_CHARGE):
            return True
        return self._units_per_price() is not None

    @property
    def priced_pieces(self) -> Decimal | None:
        """How many priced things a unit holds, where the buyer's own amount showed it."""
        stated = (each for each in self.details.amounts if (each.unit, each.basis) == (self.unit, self.basis))
        return next((each.pieces for each in stated), None)

    @property
    def amount(self) -> Decimal:
        return Decimal(0) if self.cancelled else self.worth(self.quantity)

    def matches(self, search: str) -> bool:
        """By its number, or by part of a product id or the description. An empty search matches."""
        text = search.strip().casefold()
        words = (self.description, *(value for _, value in self.ids))
        return text == self.label.casefold() or any(text in each.casefold() for each in words)

    def worth(self, quantity: Decimal, price: Decimal | None = None) -> Decimal:
        """Unrounded; at the order's price unless another is given."""
        price = self.price if price is None else price
        product = EXACT.multiply(quantity, price or 0)
        per = self._units_per_price() if self.basis else None
        return EXACT.divide(EXACT.multiply(product, per.denominator), per.numerator) if per else product

    def _units_per_price(self) -> Fraction | None:
        if pieces := self.priced_pieces:
            return (price_bases.pieces_per_price(self.basis) or 1) / Fraction(pieces)
        per = price_bases.units_per_price(self.basis, self.unit)
        if per is None and price_bases.is_measured(self.basis) and len(self.details.packs) == 1:
            return self._units_by_pack(self.details.packs[0])
        return per

    def _units_by_pack(self, pack: Pack) -> Fraction | None:
        """A reel's or a case's pack says how many feet or pounds it holds."""
        per = price_bases.units_per_price(self.basis, pack.unit)
        count = 1 if pack.count is None else pack.count
        # A single piece may be the pack or one of its contents, and inner packs may or may not be counted.
        is_unclear = pack.inner not in (None, 1) or (count != 1 and self.unit.upper() in ("EA", "PC"))
        if per is None or is_unclear or not pack.size or pack.size < 0 or count <= 0:
            return None
        return per / (Fraction(count) * Fraction(pack.size))


@dataclass(slots=True)
class OrderHeader:
    """`marked_as` is "information" or "confirmation" where the buyer says that this is no new request."""

    number: str
    day: date | None = None
    release: str = ""
    order_type: str = ""
    contract: str = ""
    currency: str = ""
    details: Details = field(default_factory=lambda: NO_DETAILS)
    marked_as: str = ""


@dataclass(slots=True)
class PurchaseOrder:
    """`fingerprint` is the same for the same content, whatever its envelope and delimiters.

    `dropped` are the lines for goods of which it orders none. They are not among `lines`.
    """

    header: OrderHeader
    lines: list[OrderLine]
    purpose: str = "00"
    fingerprint: str = ""
    dropped: tuple[OrderLine, ...] = ()


def total_of(lines: list[OrderLine]) -> Decimal:
    """The open lines' value, before allowances, charges and tax."""
    return sum((line.amount for line in lines), Decimal(0))
