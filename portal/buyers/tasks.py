from portal.buyers import totals
from portal.core.jobs import periodic
from portal.exchange.inbound import inbox


@periodic(seconds=15, name="portal.site.buyers.tasks.update_reports")
def update_reports() -> None:
    # Orders come before their figures: the two would compete for the processor, and on SQLite for the lock.
    if not inbox.is_reading_a_long_file():
        totals.catch_up()
