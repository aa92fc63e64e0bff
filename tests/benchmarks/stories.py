"""Random stories, after each reply of which the buyer's system, the portal and the PDF must hold the same order"""

from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.measuring import Figure
from tests.portal.site.databases import new_database

# In one process, which must end within its time limit.
_RUNS = 20
_PDF_EVERY = 10


def main(seed, runs):
    from tests.changeorders.one_truth.machine import tell_stories
    from tests.support.world import World

    return tell_stories(World(), int(runs), pdf_every=_PDF_EVERY, first_seed=int(seed))


def run(stories):
    """A disagreement stops it, and prints its story."""
    tally = Counter()
    seeds = count(100)
    with TemporaryDirectory(prefix="ackline-bench-") as folder, new_database("sqlite", Path(folder, "empty")) as empty:
        empty.installation().run("migrate")
        while tally["story"] < stories:
            with TemporaryDirectory(dir=folder) as own, new_database("sqlite", Path(own), empty) as made:
                tally.update(made.run_module(__name__, next(seeds), min(_RUNS, stories - tally["story"])))
    yield Figure("Stories", tally["story"], "", at_least=stories)
    for name in ("855", "865", "PDF"):
        yield Figure(f"{name}s compared", tally[name], "", at_least=1)
