"""What the `ackline` command says about itself."""

import pytest

from portal.version import VERSION
from tests.support.processes import Installation


@pytest.fixture
def ackline(tmp_path):
    return Installation(tmp_path).run


@pytest.mark.parametrize("words", ["--version", "version", "ingest --version"])
def test_the_version_is_the_products(ackline, words):
    assert ackline(*words.split()).stdout == f"{VERSION}\n"


@pytest.mark.parametrize("words", ["", "help", "--help"])
def test_help_leads_with_the_products_commands_and_what_each_does(ackline, words):
    _, own, others = ackline(*words.split()).stdout.split("\n\n")
    summaries = dict(line.split(maxsplit=1) for line in own.splitlines()[1:])
    assert summaries["order"] == "Shows an order."
    assert {"demo", "serve", "ingest", "acknowledge", "migrate"} <= summaries.keys()
    assert not {"flush", "shell"} & summaries.keys()
    assert {"flush", "shell"} <= set(others.replace(",", "").split())


def test_help_on_one_command_shows_its_options(ackline):
    assert "--accept-all" in ackline("help", "acknowledge").stdout


def test_a_program_can_list_the_bare_names(ackline):
    assert {"ingest", "shell"} <= set(ackline("help", "--commands").stdout.splitlines())
