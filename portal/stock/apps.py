from django.apps import AppConfig


class StockConfig(AppConfig):
    name = "portal.stock"

    def ready(self) -> None:
        from acknowledgments import submission
        from acknowledgments.drafting import advisers
        from portal.partners import events
        from portal.stock import ledger
        from portal.stock.answering import checking, queue, running

        submission.promised.connect(ledger.follow_promises)
        advisers.opening.connect(running.refresh_draft)
        advisers.sent.connect(checking.require_as_reviewed)
        if checking.warn not in advisers.ADVISERS:
            advisers.ADVISERS.append(checking.warn)
        events.listen(queue.note_arrivals, to=[events.Event.ORDER_RECEIVED, events.Event.CHANGE_APPLIED])
        events.listen(ledger.release_voided, to=[events.Event.ORDER_VOIDED])
