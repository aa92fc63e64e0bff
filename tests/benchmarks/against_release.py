"""A rep's round and an ingest, against release 0.1.0, in processor time"""

import json
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.benchmarks.measuring import Figure, order_file
from tests.portal.site.databases import KINDS, new_database
from tests.support.processes import ROOT

RELEASE = "1f716e7"
WAITING_ORDERS = 1500
WARM_ROUNDS, ROUNDS, INGESTS = 3, 40, 5


def _unpack_release(folder):
    folder.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def _write_files(folder):
    for number, orders in enumerate((WAITING_ORDERS, *[1000] * INGESTS)):
        (folder / f"{number}.edi").write_bytes(order_file(orders, 10, f"F{number}-"))


@contextmanager
def _contender(code, kind, folder, files):
    """Gives a function that has the product in `code` do a piece of work, and returns its processor time."""
    with new_database(kind, folder) as database:
        settings = {"DJANGO_SETTINGS_MODULE": "portal.site.settings", "ACKLINE_LOG_LEVEL": "warning"}
        environment = database.installation(PYTHONPATH=str(code), **settings).environment
        command = [sys.executable, str(Path(__file__).with_name("contender.py")), str(files)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=environment, cwd=folder, **pipes) as process:

            def do(work):
                print(work, file=process.stdin, flush=True)
                return json.loads(process.stdout.readline())

            yield do


def _in_turns(contenders, work, times):
    """Each one's median. Taking turns lets whatever else slows the machine slow both alike."""
    runs = [[do(work) for do in contenders] for _ in range(times)]
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def run():
    with tempfile.TemporaryDirectory(prefix="ackline-bench-") as name:
        folder = Path(name)
        trees = {"release": _unpack_release(folder / "code"), "today": ROOT}
        _write_files(folder)
        for kind in KINDS:
            with ExitStack() as stack:
                both = [
                    stack.enter_context(_contender(code, kind, folder / kind / side, folder))
                    for side, code in trees.items()
                ]
                _in_turns(both, "round", WARM_ROUNDS)
                then, now = _in_turns(both, "round", ROUNDS)
                yield Figure(f"{kind}: a rep's round, as fast as in 0.1.0", then / now, at_least=1.5)
                yield Figure(f"{kind}: a rep's round", now * 1000, "ms")
                then, now = _in_turns(both, "ingest", INGESTS)
                yield Figure(f"{kind}: ingest, as fast as in 0.1.0", then / now, at_least=1)
