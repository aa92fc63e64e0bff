"""Input past each limit, by each way in, against real processes whose memory and time the kernel counts.

Time is the processor's, not the clock's, so a busy machine does not change it.
"""

import io
import os
import re
import resource
import socket
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest
from openpyxl import Workbook

from portal.core import limits
from tests.portal.site.databases import new_database
from tests.portal.site.deployments import Embedded
from tests.portal.site.fixtures import template
from tests.portal.site.visitors import Visitor
from tests.support import edi
from tests.support.processes import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads a process's figures as Linux gives them")

MOST_MEGABYTES = 500
MOST_SECONDS = 15
WORDS = {
    "size.edi": "limit of 50 MB",
    "lines.edi": "the limit is 20,000",
    "nesting.json": "nested more than 64 deep",
    "nesting.xml": "nested more than 64 deep",
    "unpacked.xlsx": "limit of 200 MB",
}
DOCUMENTS = ("size.edi", "lines.edi", "nesting.json", "nesting.xml")


@cache
def content(name):
    if name == "size.edi":
        return edi.order_850().encode().ljust(limits.FILE_BYTES + 1)
    if name == "lines.edi":
        return edi.order_850([f"PO1*{n}*1*EA*1**VN*A" for n in range(limits.ORDER_LINES + 1)], po="LONG").encode()
    if name == "unpacked.xlsx":
        return swollen_workbook()
    opening, closing = (b'{"a":', b"}") if name == "nesting.json" else (b"<a>", b"</a>")
    return opening * 500_000 + b"1" + closing * 500_000


def swollen_workbook():
    packed = io.BytesIO()
    Workbook().save(packed)
    with (
        zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as member,
    ):
        member.writelines([b" " * 2**20] * (limits.WORKBOOK_MEGABYTES + 1))
    return packed.getvalue()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with new_database("sqlite", tmp_path_factory.mktemp("limits"), template("sqlite")) as database:
        environment = {"ACKLINE_POLL_SECONDS": "0.1", "ACKLINE_SETTLE_SECONDS": "0"}
        tokens = database.run_module("tests.faults.wiring")
        with Embedded(database, **environment) as site:
            site.tokens = tokens
            site.visitor("buyer").upload(edi.order_850(po="OPEN"))
            yield site
    content.cache_clear()


@contextmanager
def bounded(site):
    figures = Path(f"/proc/{site.services['web'].process.pid}")

    def seconds():
        user, system = (figures / "stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    before = seconds()
    yield
    assert seconds() - before < MOST_SECONDS
    assert int(re.search(r"VmHWM:\s*(\d+)", (figures / "status").read_text())[1]) / 1024 < MOST_MEGABYTES
    assert site.database.column("SELECT status FROM orders_order") == ["awaitingResponse"]


def outcome(site, visitor, response):
    """What the sender reads in the end, where the file is read in the background."""
    if response.status_code not in (202, 302):
        return response.text
    wait_for(lambda: not site.database.count("exchange_inboundfile WHERE finished_at IS NULL"), "the file to be read")
    return visitor.get(response.headers.get("Location") or f"/api/v1/documents/{response.json()['id']}").text


@pytest.mark.parametrize(
    ("role", "page", "name"),
    [
        *(("buyer", "/upload/", name) for name in DOCUMENTS),
        *(("admin", "/check/", name) for name in DOCUMENTS),
        *(("admin", "/partnerships/", name) for name in ("size.edi", "lines.edi")),
        *(("admin", "/partnerships/1/import/", name) for name in ("size.edi", "unpacked.xlsx")),
        *(("rep", "/sheets/", name) for name in ("size.edi", "unpacked.xlsx")),
    ],
)
def test_a_page_names_the_limit(site, role, page, name):
    visitor = site.visitor(role)
    with bounded(site):
        assert WORDS[name] in outcome(site, visitor, visitor.post(page, files={"file": (name, content(name))}))


@pytest.mark.parametrize(
    ("role", "path", "name"),
    [
        *(("buyer", "documents", name) for name in DOCUMENTS),
        *(("supplier", "orders/1/acknowledgment", name) for name in ("size.edi", "nesting.json")),
    ],
)
def test_the_api_names_the_limit(site, role, path, name):
    caller = Visitor(site.url)
    caller.headers["Authorization"] = f"Bearer {site.tokens[role]}"
    with bounded(site):
        assert WORDS[name] in outcome(site, caller, caller.post(f"/api/v1/{path}", content=content(name)))


def test_a_request_that_announces_gigabytes_is_refused_before_it_sends_them(site):
    with bounded(site), socket.create_connection(("127.0.0.1", site.port), timeout=60) as sender:
        sender.sendall(b"POST /upload/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000000\r\n\r\n")
        answer = sender.makefile().read()
    assert " 413 " in answer
    assert WORDS["size.edi"] in answer


def test_under_gunicorn_the_portal_itself_refuses_such_a_request(client):
    response = client.post("/api/v1/documents", b"ISA", "text/plain", CONTENT_LENGTH="5000000000")
    assert response.status_code == 413
    assert WORDS["size.edi"] in response.json()["errors"][0]


def test_a_watched_folder_names_each_limit(site):
    def said():
        reasons = site.database.column(
            "SELECT reason FROM exchange_inbounddocument JOIN exchange_inboundfile f ON f.id = file_id"
            " WHERE channel = 'folder'"
        )
        return len(reasons) == 3 and " ".join(reasons + site.database.column("SELECT problem FROM exchange_mailbox"))

    with bounded(site):
        for name in DOCUMENTS:
            path = site.database.path.parent / "exchange" / "in" / f"{name}.part"
            path.write_bytes(content(name))
            path.rename(path.with_suffix(""))
        site.database.rows("UPDATE exchange_mailbox SET next_poll_at = '2000-01-01'")
        words = wait_for(said, "the folder to be read")
    assert [name for name in DOCUMENTS if WORDS[name] not in words] == []


@pytest.mark.parametrize(
    ("command", "names"),
    [
        (["ingest"], DOCUMENTS),
        (["inspect"], ["lines.edi"]),
        (["acknowledge", "OPEN", "--file"], ["nesting.json"]),
        (["acknowledge", "OPEN", "--file"], ["unpacked.xlsx"]),
    ],
)
def test_a_command_names_the_limit(site, command, names):
    files = [site.installation.file(name, content(name)) for name in names]
    said = run_bounded(site, *command, *files)
    assert [name for name in names if WORDS[name] not in said] == []


def test_a_full_file_of_lines_values_or_rows_is_refused_before_it_is_taken_apart(site):
    lines = site.installation.file("full.edi", edi.order_850(["PO1*1*1*EA*1**VN*A"] * 2_000_000, po="FULL"))
    assert "Purchase order FULL: held" in run_bounded(site, "ingest", lines)
    values = site.installation.file("full.json", "[" + "{}," * 15_000_000 + "{}]")
    assert "more than 1,000,000 values" in run_bounded(site, "ingest", values)
    rows = site.installation.file("full.csv", "Line,Action,Quantity\n" + "1,accept,1\n" * 4_500_000)
    assert "limit of 100,000 rows" in run_bounded(site, "acknowledge", "OPEN", "--file", rows)


def test_a_stream_with_no_end_is_cut_off_at_the_limit(site):
    assert WORDS["size.edi"] in run_bounded(site, "inspect", "/dev/zero")


def run_bounded(site, *arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEGABYTES * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS,) * 2)

    command, environment = site.installation.command(*arguments), site.installation.environment
    done = subprocess.run(command, env=environment, preexec_fn=limit, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    return done.stdout + done.stderr
