from django.apps import AppConfig
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models.signals import post_migrate


class ChangeOrdersConfig(AppConfig):
    name = "changeorders"

    def ready(self) -> None:
        from acknowledgments import submission
        from acknowledgments.drafting import subjects
        from acknowledgments.x12.reading import describe_reply, read_reply
        from changeorders import intake
        from changeorders.after_answer import settle_after_answer
        from changeorders.describing import describe_request
        from changeorders.ecgrid.source import open_ecgrid
        from changeorders.replying.draft_subject import ChangeQuestion
        from changeorders.replying.refused_dates import after_earlier_refusals
        from changeorders.x12.reading import read_860
        from portal.exchange.document_types import FORMATS, DocumentType, register
        from portal.orders.incoming.intake import CHANGE_HANDLERS
        from portal.orders.lookup import forwarder_of

        register(
            DocumentType(
                "860",
                read_860,
                describe_request,
                apply=intake.take_changes,
                choose=intake.partnerships_with_order,
                opens_partnerships=True,
                forwarder=forwarder_of,
            )
        )
        register(DocumentType("865", read_reply, describe_reply))
        FORMATS.append(open_ecgrid)
        CHANGE_HANDLERS.append(intake.take_changes)
        subjects.QUESTIONS["change"] = ChangeQuestion
        submission.RESTATERS.append(after_earlier_refusals)
        submission.answered.connect(settle_after_answer)
        post_migrate.connect(_reread_changes, sender=self)


def _reread_changes(using: str, **_: object) -> None:
    from django.db.migrations.executor import MigrationExecutor

    from changeorders.queue import reread_after_upgrade

    executor = MigrationExecutor(connections[using])
    # Today's code needs today's tables.
    if using == DEFAULT_DB_ALIAS and not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        reread_after_upgrade()
