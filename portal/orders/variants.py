"""Tells apart the colors, sizes and packs that orders ask for under one item number."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from portal.orders.values import ProductIds

_TRAITS = {
    **dict.fromkeys(("UP", "EN", "UI", "UD", "IB"), "barcode"),
    **dict.fromkeys(("UK", "UA"), "case"),
    **dict.fromkeys(("BO", "VE", "CL", "CM"), "color"),
    **dict.fromkeys(("IZ", "SZ", "SM"), "size"),
    **{kind: kind for kind in ("SK", "IN", "BP", "CB", "PI")},
}
_BARCODES = ("barcode", "case")
# Lines of one item are compared pair by pair up to this many kinds. Beyond it, each kind stands alone.
_MOST_COMPARED = 400


class Variant(NamedTuple):
    """What one buyer's line says of its item, beside the item's number."""

    partnership_id: int
    traits: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, partnership_id: int, ids: ProductIds, description: str) -> "Variant":
        traits: dict[str, str] = {}
        for kind, value in ids:
            if name := _TRAITS.get(kind):
                traits.setdefault(name, value.lstrip("0") if name in _BARCODES else value.casefold())
        # A color or a size that came as a further description follows the first.
        traits["name"], _, traits["detail"] = " ".join(description.casefold().split()).partition(" · ")
        return cls(partnership_id, tuple(sorted(pair for pair in traits.items() if pair[1])))

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.traits).encode()).hexdigest()[:20]

    def is_same(self, other: "Variant") -> bool:
        """A barcode settles it between buyers, whose own numbers and names for one item differ."""
        mine, theirs = dict(self.traits), dict(other.traits)
        shared = mine.keys() & theirs.keys()
        differing = {name for name in shared if mine[name] != theirs[name]}
        is_one_buyer = self.partnership_id == other.partnership_id
        if differing.intersection(_BARCODES):
            return False
        if shared.intersection(_BARCODES):
            return not (is_one_buyer and differing & {"color", "size", "detail"})
        if any(mine.get(name) != theirs.get(name) for name in ("color", "size")):
            return False
        return not differing if is_one_buyer else "detail" not in differing


def group_variants(variants: Iterable[Variant]) -> Mapping[Variant, int]:
    """Numbers them, with one number for the same goods. One that could be either of two others stands alone."""
    distinct = list(dict.fromkeys(variants))
    if len(distinct) > _MOST_COMPARED:
        return {variant: number for number, variant in enumerate(distinct)}
    numbers: dict[tuple[bool, ...], int] = defaultdict(lambda: len(numbers))
    return {variant: numbers[tuple(map(variant.is_same, distinct))] for variant in distinct}


def color_and_size(ids: ProductIds) -> ProductIds:
    return tuple((kind, value) for kind, value in ids if _TRAITS.get(kind) in ("color", "size"))


def telling_ids(ids: ProductIds) -> ProductIds:
    """The ids that tell a person which variant this is."""
    return tuple((kind, value) for kind, value in ids if kind in _TRAITS)
