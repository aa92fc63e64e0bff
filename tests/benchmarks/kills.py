"""SIGKILL at random points of ingest, answering, delivery and download; nothing may be lost or doubled"""

from tests.benchmarks.measuring import Figure
from tests.faults.kills import drill
from tests.portal.site.databases import KINDS


def run():
    for kind in KINDS:
        for name, count in drill(kind, 100).items():
            yield Figure(f"{kind}: {name}", count, "", at_least=100 if name == "kills" else None)
