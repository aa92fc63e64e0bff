from django.apps import AppConfig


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
