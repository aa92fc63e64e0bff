"""Keeps the import paths of earlier releases working. An old name gives the very same module as the new one."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.abc import InspectLoader, Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import cast

# A package's row covers all that is in it. An old name is never given to something else.
MOVES = {
    "acknowledgments.advice": "acknowledgments.drafting.line_warnings",
    "acknowledgments.compliance": "acknowledgments.x12.compliance",
    "acknowledgments.confirmations": "acknowledgments.pdf.confirmations",
    "acknowledgments.drafts": "acknowledgments.drafting.drafts",
    "acknowledgments.entries": "acknowledgments.drafting.entries",
    "acknowledgments.item_history": "acknowledgments.history.item_history",
    "acknowledgments.json_codes": "acknowledgments.json_format.codes",
    "acknowledgments.json_message": "acknowledgments.json_format.schema",
    "acknowledgments.json_reading": "acknowledgments.json_format.reading",
    "acknowledgments.json_writing": "acknowledgments.json_format.writing",
    "acknowledgments.memory": "acknowledgments.drafting.offers",
    "acknowledgments.paging": "acknowledgments.drafting.paging",
    "acknowledgments.pdf_engine": "acknowledgments.pdf.engine",
    "acknowledgments.pdf_layout": "acknowledgments.pdf.layout",
    "acknowledgments.pdf_rows": "acknowledgments.pdf.rows",
    "acknowledgments.pdf_views": "acknowledgments.pdf.views",
    "acknowledgments.questions": "acknowledgments.drafting.subjects",
    "acknowledgments.review": "acknowledgments.drafting.review",
    "acknowledgments.row_input": "acknowledgments.drafting.row_input",
    "acknowledgments.rows": "acknowledgments.drafting.rows",
    "acknowledgments.sheets.amounts": "acknowledgments.typed_numbers",
    "acknowledgments.streaks": "acknowledgments.history.rejection_limits",
    "acknowledgments.whole_order": "acknowledgments.drafting.whole_order",
    "acknowledgments.x12_fields": "acknowledgments.x12.fields",
    "acknowledgments.x12_lines": "acknowledgments.x12.lines",
    "acknowledgments.x12_reading": "acknowledgments.x12.reading",
    "acknowledgments.x12_supplement": "acknowledgments.x12.supplement",
    "acknowledgments.x12_writing": "acknowledgments.x12.writing",
    "changeorders.buyer_forms": "changeorders.views.forms",
    "changeorders.buyer_views": "changeorders.views.buyer",
    "changeorders.change_views": "changeorders.views.change",
    "changeorders.doubts": "changeorders.resolving.ambiguities",
    "changeorders.line_changes": "changeorders.resolving.line_changes",
    "changeorders.merging": "changeorders.resolving.merging",
    "changeorders.plans": "changeorders.replying.plans",
    "changeorders.presenting": "changeorders.views.presenting",
    "changeorders.proposals": "changeorders.replying.proposals",
    "changeorders.quantities": "changeorders.resolving.quantities",
    "changeorders.questions": "changeorders.replying.draft_subject",
    "changeorders.replies": "changeorders.replying.replies",
    "changeorders.reply_documents": "changeorders.replying.documents",
    "changeorders.resolution": "changeorders.resolving.resolution",
    "changeorders.x12_860": "changeorders.x12.writing_860",
    "changeorders.x12_865": "changeorders.replying.writing_865",
    "changeorders.x12_reading": "changeorders.x12.reading",
    "portal.core.legibility": "portal.core.garbled_text",
    "portal.core.records": "portal.core.stored_json",
    "portal.exchange.batches": "portal.exchange.inbound.batches",
    "portal.exchange.delivery": "portal.exchange.outbound.delivery",
    "portal.exchange.dispatch": "portal.exchange.outbound.dispatch",
    "portal.exchange.findings": "portal.exchange.outbound.receipt_errors",
    "portal.exchange.inbox": "portal.exchange.inbound.inbox",
    "portal.exchange.outbox": "portal.exchange.outbound.outbox",
    "portal.exchange.parcels": "portal.exchange.document_types",
    "portal.exchange.polling": "portal.exchange.inbound.polling",
    "portal.exchange.progress": "portal.exchange.outbound.progress",
    "portal.exchange.receipting": "portal.exchange.inbound.send_receipts",
    "portal.exchange.routing": "portal.exchange.inbound.routing",
    "portal.exchange.settling": "portal.exchange.outbound.match_receipts",
    "portal.exchange.transports.sealing": "portal.exchange.transports.encryption",
    "portal.exchange.transports.setup": "portal.exchange.transport_setup",
    "portal.exchange.transports.views": "portal.exchange.views.transports",
    "portal.exchange.troubles": "portal.exchange.outbound.needs_attention",
    "portal.orders.intake": "portal.orders.incoming.intake",
    "portal.orders.ledger": "portal.orders.updates",
    "portal.orders.life": "portal.orders.lifecycle",
    "portal.orders.reading": "portal.orders.incoming.reading",
    "portal.orders.sections": "portal.orders.incoming.sections",
    "portal.partners.accounts": "portal.partners.users.accounts",
    "portal.partners.attempts": "portal.partners.users.attempts",
    "portal.partners.credentials": "portal.partners.users.credentials",
    "portal.partners.invitations": "portal.partners.users.invitations",
    "portal.partners.letters": "portal.partners.users.emails",
    "portal.partners.pages": "portal.partners.views",
    "portal.partners.people": "portal.partners.users.people",
    "portal.partners.sign_in": "portal.partners.users.sign_in",
    "portal.partners.two_step": "portal.partners.users.two_step",
    "portal.partners.two_step_events": "portal.partners.users.two_step_events",
    "portal.site.api": "portal.api",
    "portal.site.api.repeats": "portal.api.idempotency",
    "portal.site.api.replies": "portal.api.responses",
    "portal.site.api.ship_from_pages": "portal.reps.views.ship_from",
    "portal.site.api.token_pages": "portal.api.views",
    "portal.site.audit_log": "portal.audit_log",
    "portal.site.buyers": "portal.buyers",
    "portal.site.buyers.backorders": "portal.buyers.views.backorders",
    "portal.site.buyers.exceptions": "portal.buyers.views.decisions",
    "portal.site.buyers.home": "portal.buyers.views.home",
    "portal.site.buyers.management": "portal.site.management",
    "portal.site.buyers.order_list": "portal.buyers.views.order_list",
    "portal.site.buyers.scorecards": "portal.buyers.views.scorecards",
    "portal.site.clock": "portal.site.scheduler",
    "portal.site.comments": "portal.comments",
    "portal.site.console": "portal.console",
    "portal.site.console.check_views": "portal.console.views.check_file",
    "portal.site.console.import_views": "portal.console.views.imports",
    "portal.site.console.partnership_views": "portal.console.views.partnerships",
    "portal.site.console.profile_views": "portal.console.views.profiles",
    "portal.site.console.wording": "portal.console.profile_labels",
    "portal.site.demo": "portal.demo",
    "portal.site.notifications": "portal.notifications",
    "portal.site.order_json": "portal.api.order_json",
    "portal.site.pages": "portal.pages",
    "portal.site.pages.order": "portal.pages.views.order",
    "portal.site.pages.start": "portal.pages.views.start",
    "portal.site.reissues": "portal.reissues",
    "portal.site.reps": "portal.reps",
    "portal.site.reps.bulk_views": "portal.reps.views.bulk",
    "portal.site.reps.desk": "portal.reps.selectors",
    "portal.site.reps.home": "portal.reps.views.home",
    "portal.site.reps.sheet_views": "portal.reps.views.sheets",
    "portal.site.reps.worklist_views": "portal.reps.views.worklist",
}


def _moved(name: str, moves: dict[str, str]) -> str:
    """The name under the longest row that covers it, or the name itself."""
    covered = name
    while covered:
        if covered in moves:
            return moves[covered] + name.removeprefix(covered)
        covered = covered.rpartition(".")[0]
    return name


def _under_new_package(old: str) -> str:
    """`from portal.site.reps import desk` asks for `portal.reps.desk`, since the package knows only its new name."""
    package, _, module = old.rpartition(".")
    return f"{_moved(package, MOVES)}.{module}"


_ALL_MOVES = MOVES | {_under_new_package(old): new for old, new in MOVES.items()}


def current_name(name: str) -> str:
    return _moved(name, _ALL_MOVES)


class _MovedModuleLoader(Loader):
    def __init__(self, target: ModuleSpec) -> None:
        self.target = target

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever `sys.modules` holds once this has run.
        sys.modules[module.__name__] = importlib.import_module(self.target.name)

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m` with an old name."""
        return cast(InspectLoader, self.target.loader).get_code(self.target.name)


class _MovedModuleFinder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        new_name = current_name(name)
        if new_name == name:
            return None
        found = importlib.util.find_spec(new_name)
        if found is None:
            # Django probes for optional modules, so one that never existed must stay missing.
            return None
        spec = ModuleSpec(name, _MovedModuleLoader(found), origin=found.origin)
        spec.submodule_search_locations = found.submodule_search_locations
        return spec


def install() -> None:
    """The finder goes first, or Python's own would load a second copy of each module in a moved package."""
    if not any(isinstance(finder, _MovedModuleFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _MovedModuleFinder())
