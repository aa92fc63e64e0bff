"""Parts that a machine may lack. A test that needs one skips there, and fails under CI=true."""

import os
import shutil

import pytest

POSTGRES_URL = os.environ.get("ACKLINE_TEST_POSTGRES_URL", "postgres://127.0.0.1:5432/postgres")


def missing(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason}, and CI may not skip", pytrace=False)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not installed")


def chromium():
    return program("chromium", "chromium-browser", "google-chrome")


def postgres():
    """The URL of a server on this machine where tests may create databases."""
    import psycopg

    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=3).close()
    except psycopg.OperationalError:
        missing("PostgreSQL is not reachable; set ACKLINE_TEST_POSTGRES_URL")
    return POSTGRES_URL


def pango():
    from acknowledgments.pdf import engine as pdf_engine

    try:
        pdf_engine.require_available()
    except pdf_engine.PdfUnavailable:
        missing("Pango is not installed")
