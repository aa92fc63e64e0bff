"""The files that take the most memory, each uploaded to a new embedded server and given to `inspect --json`

Words after the module's name choose shapes: `python -m tests.benchmarks.worst_shapes JSON gzip`.
"""

import subprocess
import sys
import time

from tests.benchmarks.measuring import Figure, database, peak_megabytes
from tests.benchmarks.shapes import SHAPES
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
        command = site.installation.command("inspect", site.installation.file("shape", content), "--json")
        measured = subprocess.check_output(
            [sys.executable, "-c", _MEASURE, *command], env=site.installation.environment
        )
        return server, float(measured)


def run(words=("",)):
    for name, make in SHAPES.items():
        if any(word in name for word in words):
            server, command = measure(make())
            yield Figure(f"{name}: the server", server, "MB", at_most=500)
            yield Figure(f"{name}: inspect", command, "MB", at_most=500)


if __name__ == "__main__":
    for figure in run(sys.argv[1:] or ("",)):
        print(figure, flush=True)
