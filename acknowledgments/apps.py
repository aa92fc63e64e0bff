from django.apps import AppConfig
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models.signals import post_migrate


class AcknowledgmentsConfig(AppConfig):
    name = "acknowledgments"

    def ready(self) -> None:
        from acknowledgments.history.item_history import note_answers
        from acknowledgments.order_gaps import note_gaps
        from acknowledgments.x12.compliance import check_855
        from acknowledgments.x12.reading import describe_reply, read_reply
        from portal.exchange.document_types import DocumentType, register
        from portal.partners import events

        register(DocumentType("855", read_reply, describe_reply, check=check_855))
        events.listen(note_gaps, to=[events.Event.ORDER_RECEIVED])
        events.listen(note_answers, to=[events.Event.ORDER_ANSWERED, events.Event.CHANGE_ANSWERED])
        post_migrate.connect(_split_item_history, sender=self)


def _split_item_history(using: str, **_: object) -> None:
    from django.db.migrations.executor import MigrationExecutor

    from acknowledgments.history.item_history import split_after_upgrade

    executor = MigrationExecutor(connections[using])
    # Today's code needs today's tables.
    if using == DEFAULT_DB_ALIAS and not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        split_after_upgrade()
