"""What a person should know of how a change was read."""

from changeorders.values import Effect, LineEffect
from portal.core import formats
from portal.orders import splits

_MOST = 50
_SPLITS = {"stores": splits.stores_add_up, "schedules": splits.schedules_add_up}


def about_reading(effect: Effect) -> list[str]:
    """Values that the change states and does not apply, and splits that it leaves out of step."""
    said = []
    for each in effect.lines:
        said += [f"Line {each.after.label}: {remark[0].lower()}{remark[1:]}" for remark in each.remarks]
        said += [f"Line {each.after.label}: its {split} no longer add up." for split in _splits_left_behind(each)]
    return formats.first_few(said, _MOST)


def _splits_left_behind(change: LineEffect) -> list[str]:
    before, after = change.before, change.after
    if before is None or after.cancelled or not change.moves_quantity:
        return []
    return [name for name, adds_up in _SPLITS.items() if adds_up(after) is False and adds_up(before) is not False]
