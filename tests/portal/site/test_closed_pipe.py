"""Commands whose output nobody reads to the end."""

import os
import subprocess

import pytest

from tests.support import edi
from tests.support.processes import Installation


@pytest.mark.parametrize("arguments", [["--version"], ["inspect", "order.edi", "--json"]])
def test_command_ends_quietly_when_its_reader_has_gone(tmp_path, arguments):
    installation = Installation(tmp_path)
    installation.file("order.edi", edi.order_850(edi.many_lines(50)))
    reading_end, writing_end = os.pipe()
    os.close(reading_end)

    with os.fdopen(writing_end, "wb") as pipe:
        done = subprocess.run(
            installation.command(*arguments),
            env=installation.environment,
            cwd=tmp_path,
            stdout=pipe,
            stderr=subprocess.PIPE,
            text=True,
            timeout=180,
        )

    assert (done.returncode, done.stderr) == (141, "")
