"""Takes an uploaded sheet as far as it can go: into drafts, or to the next question for the rep."""

from dataclasses import dataclass, field

from django.db import transaction

from acknowledgments.sheets.drafting import Import, Outcome
from acknowledgments.sheets.notation import Doubt
from acknowledgments.sheets.reading import Sheet
from acknowledgments.sheets.sorting import names_orders
from portal.core import stored_json
from portal.partners.actors import Actor
from portal.reps.models import SheetUpload


@dataclass(frozen=True, slots=True)
class Open:
    """What must be asked before a sheet can be used. `doubts` are all of one topic."""

    which_order: bool = False
    doubts: list[Doubt] = field(default_factory=list)


def questions(upload: SheetUpload, *, by: Actor) -> Open | Import:
    """The import, once nothing is left to ask."""
    sheet = _sheet(upload)
    if upload.order is None and not names_orders(sheet.records):
        return Open(which_order=True)
    prepared = Import(sheet, meant=upload.order, by=by)
    # A cell that no chosen convention fits is reported with its row, and not asked about again.
    if doubts := [doubt for doubt in prepared.doubts if doubt.topic not in upload.told]:
        return Open(doubts=[doubt for doubt in doubts if doubt.topic == doubts[0].topic])
    return prepared


def advance(upload: SheetUpload, *, by: Actor) -> None:
    """Saves the upload, with its outcome if nothing is left to ask. A file that cannot be read is refused."""
    prepared = questions(upload, by=by)
    if isinstance(prepared, Import):
        upload.outcome = stored_json.dump(prepared.apply())
    upload.save()


@transaction.atomic
def overrule(upload: SheetUpload, order_id: int, *, by: Actor) -> None:
    """Puts the sheet's answers in place of a colleague's, in one order."""
    upload.refresh_from_db(fields=["outcome"], from_queryset=SheetUpload.objects.select_for_update())
    outcome = stored_json.load(Outcome, upload.outcome)
    prepared = Import(_sheet(upload), meant=upload.order, by=by)
    outcome.orders = [
        prepared.overrule(each) if each.order_id == order_id and each.clashes else each for each in outcome.orders
    ]
    upload.outcome = stored_json.dump(outcome)
    upload.save(update_fields=["outcome"])


def _sheet(upload: SheetUpload) -> Sheet:
    return Sheet(bytes(upload.content), upload.name, upload.told)
