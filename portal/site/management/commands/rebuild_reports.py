from typing import Any

from portal.buyers import totals
from portal.core.formats import counted
from portal.site.management import base


class Command(base.Command):
    help = "Works out the buyers' stored figures again from the orders. Safe while the portal runs."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Measured {counted(totals.rebuild(), 'order')}.")
