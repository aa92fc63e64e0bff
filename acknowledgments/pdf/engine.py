"""Turns HTML into a PDF, where the server has what that needs."""

import contextlib
import io
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders

from portal.core.errors import Refusal

_STYLESHEET = "css/confirmation.css"


class PdfUnavailable(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "The PDF cannot be made, because the Pango text library is not installed on the server. "
            "The EDI reply is not affected.",
            "To install it on Debian or Ubuntu: apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
            "On macOS: brew install pango. Then restart Ackline.",
        )


@cache
def is_available() -> bool:
    try:
        # Without Pango the import prints advice of its own before it fails.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


def require_available() -> None:
    if not is_available():
        raise PdfUnavailable


def to_pdf(html: str) -> bytes:
    require_available()
    from acknowledgments.pdf.layout import lay_out

    return bytes(lay_out(html, _stylesheet()).write_pdf())


def to_long_pdf(frame: str, continuation: str, rows: Sequence[str]) -> bytes:
    """In a process of its own, which takes no time from pages served by this one and gives its memory back."""
    parts = {"stylesheet": _stylesheet(), "frame": frame, "continuation": continuation, "rows": rows}
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", "acknowledgments.pdf.layout"]
    done = subprocess.run(command, input=json.dumps(parts).encode(), env=environment, capture_output=True, check=False)
    if done.returncode:
        require_available()
        raise RuntimeError(f"The PDF's layout failed: {done.stderr.decode(errors='replace')[-500:]}")
    return done.stdout


def _stylesheet() -> str:
    return Path(str(finders.find(_STYLESHEET))).read_text("utf-8")
