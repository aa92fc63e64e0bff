"""The demo's companies, people and goods. All are invented."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class Item:
    number: str
    description: str
    unit: str
    price: str
    lot: int


@dataclass(frozen=True, slots=True)
class Company:
    name: str
    isa_id: str
    street: str
    city: tuple[str, str, str]
    goods: tuple[Item, ...] = ()


@dataclass(frozen=True, slots=True)
class Trade:
    """`pace` is about how many hours the supplier takes to answer; `trouble` the share of lines it cannot fill."""

    buyer: Company
    supplier: Company
    po_prefix: str
    pace: int
    trouble: float
    profile: str = "generic"
    settings: dict[str, Any] = field(default_factory=dict)
    version: str = "004010"


HARDWARE = (
    Item("HB-0840", "Hex bolt M8 × 40, zinc, box of 100", "CA", "18.40", 10),
    Item("LN-0800", "Nylon lock nut M8, box of 200", "CA", "9.75", 12),
    Item("DS-1065", "Deck screw #10 × 2.5 in, 5 lb pail", "EA", "27.90", 24),
    Item("WA-1275", "Wedge anchor 1/2 × 3.75 in, box of 25", "CA", "31.20", 6),
    Item("GH-0600", "Gate hinge, 6 in, black", "EA", "6.85", 48),
    Item("CB-0350", "Corner brace, 3.5 in, galvanized", "EA", "1.42", 200),
    Item("JH-0208", "Joist hanger 2 × 8, 18 gauge", "EA", "1.96", 150),
    Item("TR-3836", "Threaded rod 3/8 × 36 in", "EA", "3.58", 50),
    Item("EB-0516", "Eye bolt 5/16 × 4 in, stainless", "EA", "2.35", 100),
    Item("CH-0250", "Proof coil chain 1/4 in, 100 ft reel", "EA", "142.00", 2),
)
PAINT = (
    Item("PR-110", "Interior primer, white, 1 gal", "EA", "14.60", 36),
    Item("ST-420", "Deck stain, cedar, 1 gal", "EA", "22.15", 24),
    Item("RL-009", "Roller cover 9 in, case of 24", "CA", "41.00", 5),
    Item("BR-250", "Angled sash brush, 2.5 in", "EA", "4.30", 72),
    Item("TP-148", "Painter's tape 48 mm, case of 24", "CA", "68.40", 4),
    Item("DC-912", "Canvas drop cloth 9 × 12 ft", "EA", "11.25", 20),
)
LIGHTING = (
    Item("LED-A19", "LED bulb A19, 800 lm, case of 48", "CA", "52.80", 10),
    Item("SL-4000", "Shop light 4 ft, linkable", "EA", "16.90", 30),
    Item("MS-180", "Motion floodlight, bronze", "EA", "24.50", 16),
    Item("EC-1450", "Extension cord 14/3, 50 ft", "EA", "19.75", 20),
    Item("WL-200", "Rechargeable work light", "EA", "28.00", 12),
)

LARKFIELD = Company("Larkfield Home Centers", "LARKFIELD", "4100 Quarry Lake Road", ("Dayton", "OH", "45414"))
PARCELWICK = Company("Parcelwick Online", "PARCELWICK", "77 Sortation Way", ("Reno", "NV", "89506"))
OSTRANDER = Company("Ostrander Rail Works", "OSTRANDER", "900 Roundhouse Avenue", ("Altoona", "PA", "16601"))
TINDALE = Company("Tindale Fasteners", "TINDALE", "18 Foundry Street", ("Rockford", "IL", "61104"), HARDWARE)
MARLOWE = Company("Marlowe Bay Coatings", "MARLOWEBAY", "250 Pigment Lane", ("Toledo", "OH", "43605"), PAINT)
VESPERLY = Company("Vesperly Lighting", "VESPERLY", "61 Filament Drive", ("Erie", "PA", "16510"), LIGHTING)

MAIN = Trade(LARKFIELD, TINDALE, "45001", 5, 0.14, settings={"tolerance_days_late": 2})
MARKETPLACE = Trade(PARCELWICK, TINDALE, "7KQ42", 8, 0.1, profile="amazon-retail")
STRICT = Trade(OSTRANDER, TINDALE, "RW-88", 10, 0.0, settings={"choreography": "strict"}, version="005010")
TRADES = (
    MAIN,
    MARKETPLACE,
    STRICT,
    Trade(LARKFIELD, MARLOWE, "45002", 22, 0.25),
    Trade(LARKFIELD, VESPERLY, "45003", 3, 0.06, version="004030"),
)

# Name, address and employer. The first of each company leads it.
PEOPLE = (
    ("Rosa Quintero", "rosa@tindale.example", TINDALE),
    ("Sam Okafor", "sam@tindale.example", TINDALE),
    ("Mei Halloran", "mei@marlowebay.example", MARLOWE),
    ("Anders Pike", "anders@vesperly.example", VESPERLY),
    ("Ben Lindqvist", "ben@larkfield.example", LARKFIELD),
    ("Noor Castell", "noor@parcelwick.example", PARCELWICK),
    ("Ivan Brandt", "ivan@ostrander.example", OSTRANDER),
)
ADMIN = ("Ada Whitlock", "ada@ackline.example")
ENTRANCES = {"rep": "rosa@tindale.example", "buyer": "ben@larkfield.example", "admin": ADMIN[1]}
