"""The garbage collector's setting. It holds for a whole process, so each entry point makes it."""

import atexit
import gc


def collect_less_often() -> None:
    # A long order is some hundred thousand objects with no cycle among them. At Python's default of
    # 700 the collector goes over them so often that it takes a third of the time to read one.
    gc.set_threshold(100_000)
    # Python's last collection, as the process ends anyway, would be nearly a third of a short command's time.
    atexit.register(gc.freeze)
