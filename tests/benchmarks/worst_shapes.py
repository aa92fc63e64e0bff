"""The files that take the most memory, each uploaded to a new embedded server and given to `inspect --json`

A CSV or XLSX file is given to `items --check`, since an item list may have the most rows.
Words after the module's name choose shapes: `python -m tests.benchmarks.worst_shapes JSON gzip`.
"""

import subprocess
import sys
import time

from tests.benchmarks.measuring import Figure, database, peak_megabytes
from tests.benchmarks.shapes import SHAPES
from tests.benchmarks.table_shapes import TABLE_SHAPES
from tests.portal.site.deployments import Embedded

# A child starts with the peak of the process that made it, so a small process makes it and reports.
_MEASURE = """
import resource, subprocess, sys
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def measure(content):
    with database("sqlite") as made, Embedded(made) as site:
        assert site.visitor("buyer").upload(content).status_code == 302
        while made.count("exchange_inboundfile WHERE finished_at IS NULL"):
            time.sleep(0.2)
        assert made.count("exchange_inbounddocument")
        assert not made.count("exchange_inbounddocument WHERE cause = 'failed'")
        server = peak_megabytes(site.services["web"].process.pid)
        return server, peak_of(site.installation, "inspect", site.installation.file("shape", content), "--json")


def peak_of(installation, *arguments):
    command = [sys.executable, "-c", _MEASURE, *installation.command(*arguments)]
    return float(subprocess.check_output(command, env=installation.environment))


def measure_table(content):
    with database("sqlite") as made:
        installation = made.installation()
        return peak_of(installation, "items", installation.file("shape", content), "--supplier", "TINDALE", "--check")


def run(words=("",)):
    for name, make in SHAPES.items():
        if any(word in name for word in words):
            server, command = measure(make())
            yield Figure(f"{name}: the server", server, "MB", at_most=500)
            yield Figure(f"{name}: inspect", command, "MB", at_most=500)
    for name, make in TABLE_SHAPES.items():
        if any(word in name for word in words):
            yield Figure(f"{name}: items", measure_table(make()), "MB", at_most=500)


if __name__ == "__main__":
    for figure in run(sys.argv[1:] or ("",)):
        print(figure, flush=True)
