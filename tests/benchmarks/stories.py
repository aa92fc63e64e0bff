"""Random stories, after each reply of which the buyer's system, the portal and the PDF must hold the same order"""

import sys
from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.measuring import Figure
from tests.portal.site.databases import new_database

# In one process, which must end within its time limit.
_RUNS = 20
_PDF_EVERY = 10
_MOST_DISAGREEMENTS = 10


def main(seed, runs):
    from tests.changeorders.one_truth.machine import tell_stories
    from tests.support.world import World

    return tell_stories(World(), int(runs), pdf_every=_PDF_EVERY, first_seed=int(seed))


def _tell(empty, seed, runs):
    with TemporaryDirectory(prefix="ackline-bench-") as folder, new_database("sqlite", Path(folder), empty) as made:
        try:
            return made.run_module(__name__, seed, runs)
        except AssertionError as failure:
            print(f"Seed {seed}: {failure}", file=sys.stderr)
            return {"disagreement": 1}


def run(stories):
    """A disagreement prints its story, and the other seeds still run, since each may show a fault of its own."""
    tally = Counter()
    seeds = count(100)
    with TemporaryDirectory(prefix="ackline-bench-") as folder, new_database("sqlite", Path(folder)) as empty:
        empty.installation().run("migrate")
        while tally["story"] < stories and tally["disagreement"] < _MOST_DISAGREEMENTS:
            tally.update(_tell(empty, next(seeds), min(_RUNS, stories - tally["story"])))
    yield Figure("Disagreements", tally["disagreement"], "", at_most=0)
    yield Figure("Stories", tally["story"], "", at_least=stories)
    for name in ("855", "865", "PDF"):
        yield Figure(f"{name}s compared", tally[name], "", at_least=1)
