import logging

from portal.core.jobs import enqueue, periodic
from portal.exchange.inbound import backlog, polling
from portal.exchange.outbound import dispatch, match_receipts
from portal.exchange.transports import encryption

logger = logging.getLogger(__name__)

deliver = dispatch.deliver_task
poll_mailbox = polling.poll_task
process_file = backlog.read_task


@periodic(seconds=20)
def sweep_inbox() -> None:
    # A task for each file, so that one which is slow, or kills its worker, holds up no other sender.
    for file_id in backlog.files_to_queue():
        enqueue(process_file, file_id)


@periodic(seconds=10)
def sweep_outbox() -> None:
    # A task for each partnership, so that one which does not answer holds up no other.
    for partnership_id in dispatch.partnerships_due():
        enqueue(deliver, partnership_id)


@periodic(seconds=5)
def sweep_mailboxes() -> None:
    for mailbox_id in polling.mailboxes_due():
        enqueue(poll_mailbox, mailbox_id)


@periodic(seconds=60)
def mark_overdue_receipts() -> None:
    match_receipts.mark_overdue()


@periodic(seconds=600)
def reseal_secrets() -> None:
    encryption.reseal_all()
