"""What a price is for (element 639) and what a unit holds (element 355). Both are counts of something."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class _Measure(NamedTuple):
    kind: str
    size: Fraction


def _by_code(table: dict[int, str]) -> dict[str, int]:
    return {code: count for count, codes in table.items() for code in codes.split()}


def _measures(kind: str, sizes: dict[str, Fraction | int]) -> dict[str, _Measure]:
    return {code: _Measure(kind, Fraction(size)) for codes, size in sizes.items() for code in codes.split()}


# Prices for so many of whatever is ordered.
_COUNTED_BASES = _by_code(
    {10: "PN", 12: "PD LD RD TD WD", 100: "HP LC QH RC TC WC", 1000: "TP LM QS RM TM WM", 10_000: "TT", 100_000: "HT"}
)
# EA is a unit's code, which senders write here too.
_EACH_BASES = frozenset(("PE", "LE", "QE", "RE", "TE", "WE", "EA"))
_PERIOD_BASES = {
    "DP": "per day",
    "WI": "per week",
    "BW": "per two weeks",
    "SM": "per half month",
    "PM": "per month",
    "PU": "per quarter",
    "SA": "per half year",
    "PB": "per year",
}
# These say where a price comes from or how firm it is, and leave it a price for one unit.
_KINDS_OF_PRICE = """
    AA AB AP AW BD BR CA CP CR CT DI DR DS EC EH ES FB FO FX KA KP KR LR ME NE NQ NS NT PQ PR PV QR QT RS RT SC SR ST
    SW TB UM VQ WH
"""
_UNIT_BASES = frozenset(("", *_KINDS_OF_PRICE.split(), *_EACH_BASES, *_PERIOD_BASES))
NO_CHARGE = "NC"
# Prices for a measure: the unit that is the same measure, and the words for it.
_MEASURED_BASES = {
    "PF": ("FT", "per foot"),
    "HF": ("HF", "per 100 feet"),
    "TF": ("TQ", "per 1,000 feet"),
    "PY": ("YD", "per yard"),
    "PS": ("TS", "per 1,000 square feet"),
    "PG": ("GR", "per gram"),
    "PK": ("KG", "per kilogram"),
    "PO": ("OZ", "per ounce"),
    "PA": ("TO", "per troy ounce"),
    "PP": ("LB", "per pound"),
    "PT": ("TN", "per ton"),
    "ML": ("ML", "per milliliter"),
    "PL": ("LT", "per liter"),
}

# Units that are themselves so many pieces, feet, pounds and so on.
_MULTIPLES = _by_code(
    {
        2: "OP",
        3: "P3 QD",
        4: "P4",
        5: "P5",
        6: "P6 HD",
        7: "P7",
        8: "P8",
        9: "P9",
        10: "TP TR",
        12: "DZ DP",
        100: "HU CW HB HC HF HH HI HK HL HO HS HV HW HY",
        144: "GS",
        1000: "TH MQ T1 T3 T4 T5 T6 T7 T8 T9 TI TJ TL TM TQ TS TT TU TV TW TZ",
        1728: "GG",
    }
)
_BARE_COUNTS = ("HU", "HC", "TH")

# Each by its legal definition: in meters, square feet, grams and milliliters.
_FOOT = Fraction("0.3048")
_POUND = Fraction("453.59237")
_TROY_OUNCE = Fraction("31.1034768")
_GALLON = Fraction("3785.411784")
_MEASURES = {
    **_measures("length", {"IN LI": _FOOT / 12, "T8": _FOOT * 1000 / 12, "FT LF": _FOOT, "HF HL": _FOOT * 100}),
    **_measures("length", {"TQ TL": _FOOT * 1000, "YD LY": _FOOT * 3, "HY": _FOOT * 300, "TU": _FOOT * 3000}),
    **_measures("length", {"MM": Fraction(1, 1000), "CM LC": Fraction(1, 100), "MR LM": 1, "MQ TT DK": 1000}),
    **_measures("area", {"SI": Fraction(1, 144), "TI": Fraction(1000, 144), "SF": 1, "SY": 9, "TR": 10}),
    **_measures("area", {"HS": 100, "TS": 1000, "SM": 1 / _FOOT**2}),
    **_measures("weight", {"OZ": _POUND / 16, "LB PG PN": _POUND, "CW HV": _POUND * 100, "HW": _POUND * 112}),
    **_measures("weight", {"T1": _POUND * 1000, "TN NS": _POUND * 2000, "LG TG": _POUND * 2240}),
    **_measures("weight", {"TO": _TROY_OUNCE, "TX": _TROY_OUNCE * 12, "HO": _TROY_OUNCE * 100}),
    **_measures("weight", {"ME": Fraction(1, 1000), "GR": 1, "HG": 100, "KG": 1000, "HK": 10**5, "MP TV": 10**6}),
    **_measures("volume", {"ML": 1, "C3": 10, "H2": 500, "LT": 1000, "H4": 10**5, "K6": 10**6}),
    **_measures("volume", {"FO": _GALLON / 128, "PT": _GALLON / 8, "QT": _GALLON / 4, "GA": _GALLON}),
    **_measures("volume", {"T6": _GALLON * 1000}),
}
# A ton or an ounce of the kind that was ordered is the one that the price means.
_SAME_NAME = {"PT": ("TN", "NS", "LG", "TG", "MP", "MG", "MN", "MT"), "PO": ("OZ", "FO", "TO")}
_METRIC_WEIGHTS = ("ME", "GR", "HG", "KG", "HK", "TV")


@lru_cache(maxsize=4096)
def units_per_price(basis: str, unit: str) -> Fraction | None:
    """How many of `unit` one price pays for. None where the one cannot be converted into the other."""
    basis, unit = basis.upper(), unit.upper()
    if basis in _COUNTED_BASES:
        return Fraction(_COUNTED_BASES[basis], pieces_in(unit))
    if basis in _UNIT_BASES or basis == unit or unit in _SAME_NAME.get(basis, ()):
        return Fraction(1)
    # Beside kilograms, a ton may be the short or the metric one.
    if basis not in _MEASURED_BASES or (basis == "PT" and unit in _METRIC_WEIGHTS):
        return None
    priced, ordered = _MEASURES[_MEASURED_BASES[basis][0]], _MEASURES.get(unit)
    if ordered and ordered.kind == priced.kind:
        return priced.size / ordered.size
    # A plain "thousand" at a price per thousand feet is a thousand feet.
    same_count = unit in _BARE_COUNTS and pieces_in(unit) == pieces_in(_MEASURED_BASES[basis][0])
    return Fraction(1) if same_count else None


def pieces_in(unit: str) -> int:
    return _MULTIPLES.get(unit.upper(), 1)


def pieces_per_price(basis: str) -> int | None:
    """None for a basis that does not count pieces."""
    return 1 if basis.upper() in _EACH_BASES else _COUNTED_BASES.get(basis.upper())


def is_measured(basis: str) -> bool:
    return basis.upper() in _MEASURED_BASES


def basis_words(basis: str) -> str:
    """Such as "per 100" or "per pound". Empty for a plain price of one unit."""
    basis = basis.upper()
    if basis in _COUNTED_BASES:
        return f"per {_COUNTED_BASES[basis]:,}"
    if basis in _MEASURED_BASES:
        return _MEASURED_BASES[basis][1]
    if basis in _UNIT_BASES:
        return _PERIOD_BASES.get(basis, "")
    return "marked no charge" if basis == NO_CHARGE else f"on the basis {basis}"
