"""Fuzzes AS2's MIME and CMS readers: python -m tests.benchmarks.as2_fuzz [SECONDS] [SEED]"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

from tests.fuzz.as2_readers import fuzz
from tests.portal.as2.other_side import OpenSsl


def main(seconds="180", seed="2"):
    rounds = itertools.takewhile(lambda _: time.process_time() < float(seconds), itertools.count())
    with tempfile.TemporaryDirectory() as folder:
        outcomes = fuzz(OpenSsl(Path(folder)), int(seed), rounds)
    print(f"{outcomes.total():,} inputs in {seconds} s of processor time: {dict(outcomes)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
