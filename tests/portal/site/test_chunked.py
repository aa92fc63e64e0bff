"""Requests that announce no length, as clients that stream send them, against both real servers."""

import hashlib
import socket

import httpx
import pytest

from portal.core import limits
from portal.site.oversize import REQUEST_BYTES
from tests.portal.site.databases import new_database
from tests.portal.site.deployments import Embedded, GunicornAlone
from tests.portal.site.fixtures import template
from tests.support import edi

TOKEN = "ackline_for_these_tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
MEGABYTE = b" " * 2**20
SERVERS = {"gunicorn": ("postgresql", GunicornAlone), "embedded": ("sqlite", Embedded)}


@pytest.fixture(scope="module", params=SERVERS)
def site(request, tmp_path_factory):
    kind, deployment = SERVERS[request.param]
    with new_database(kind, tmp_path_factory.mktemp("chunked"), template(kind)) as database:
        database.rows(
            f"""INSERT INTO api_token (organisation_id, name, digest, ending, read_only, created_by, created_at)
                SELECT buyer_id, 'ERP', '{hashlib.sha256(TOKEN.encode()).hexdigest()}', '', false, '', '2027-01-01'
                FROM partners_partnership ORDER BY id LIMIT 1"""
        )
        with deployment(database) as site:
            yield site


def in_pieces(content):
    return (content[start : start + 97] for start in range(0, len(content), 97))


def newest_file(site):
    return bytes(site.database.column("SELECT content FROM exchange_filepiece ORDER BY id DESC LIMIT 1")[0])


def begin(site):
    sender = socket.create_connection(("127.0.0.1", site.port), timeout=60)
    head = f"POST /api/v1/documents HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n"
    sender.sendall(f"{head}Transfer-Encoding: chunked\r\nConnection: close\r\n\r\n".encode())
    return sender


def chunk(content):
    return b"%x\r\n%b\r\n" % (len(content), content)


def test_a_document_posted_to_the_api_arrives_byte_for_byte(site):
    content = edi.order_850(po="STREAMED").encode()
    response = site.stranger.post("/api/v1/documents", content=in_pieces(content), headers=BEARER)
    assert response.request.headers["Transfer-Encoding"] == "chunked"
    assert response.is_success, response.text
    assert newest_file(site) == content


def test_a_form_with_a_file_arrives_too(site):
    content = edi.order_850(po="FORM").encode()
    form = httpx.Request("POST", site.url, files={"file": ("orders.edi", content)})
    headers = {"Content-Type": form.headers["Content-Type"]}
    assert site.visitor("buyer").post("/upload/", content=in_pieces(form.read()), headers=headers).status_code == 302
    assert newest_file(site) == content


def test_a_body_over_the_limit_for_a_file_is_refused(site):
    body = (MEGABYTE for _ in range(limits.FILE_BYTES // len(MEGABYTE) + 1))
    response = site.stranger.post("/api/v1/documents", content=body, headers=BEARER)
    assert (response.status_code, f"limit of {limits.FILE_MEGABYTES} MB" in response.text) == (413, True)


def test_a_body_that_never_ends_is_cut_off_at_the_limit_for_a_request(site):
    with begin(site) as sender, pytest.raises(ConnectionError):  # noqa: PT012
        for _ in range(2 * REQUEST_BYTES // len(MEGABYTE)):
            sender.sendall(chunk(MEGABYTE))


@pytest.mark.parametrize("ending", [b"", b"not a size\r\n"])
def test_a_body_without_its_last_chunk_is_not_taken_for_the_whole(site, ending):
    before = site.database.count("exchange_inboundfile")
    with begin(site) as sender:
        sender.sendall(chunk(edi.order_850(po="HALF").encode()) + ending)
        sender.shutdown(socket.SHUT_WR)
        answer = sender.makefile().read()
    # The embedded server does not answer a client that has hung up.
    assert " 400 " in answer or (answer == "" and isinstance(site, Embedded))
    assert site.database.count("exchange_inboundfile") == before
