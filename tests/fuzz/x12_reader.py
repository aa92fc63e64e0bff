"""Fuzzes the X12 reader with atheris, which is not among the development dependencies.

    pip install atheris
    python -m tests.fuzz.x12_reader -max_total_time=300 [CORPUS_FOLDER]

A finding is saved as `crash-*`; make it an `@example` in tests/portal/x12/test_mutations.py.
"""

import os
import sys
import tempfile
from pathlib import Path

import atheris
import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
with atheris.instrument_imports(include=["portal", "acknowledgments", "changeorders"]):
    django.setup()
    from portal.exchange.inspection import inspect
    from portal.partners.profiles import shipped_profiles
    from tests.support.samples import SEEDS

PROFILES = [None, *shipped_profiles().values()]


def read(data):
    report = inspect(data, PROFILES[len(data) % len(PROFILES)])
    assert all(fault.message for fault in report.faults)


with tempfile.TemporaryDirectory() as corpus:
    for number, seed in enumerate(SEEDS):
        Path(corpus, str(number)).write_bytes(seed)
    atheris.Setup([*sys.argv, "-max_len=2048", corpus], read)
    atheris.Fuzz()
