"""CELERY_BROKER_URL, as Celery and the periodic jobs' own client each use it against a Redis with TLS."""

import subprocess
import sys
from ipaddress import ip_address

import pytest
from cryptography import x509

from portal.site.settings.redis_address import read_redis_address
from tests.support import needs
from tests.support.certificates import server_context
from tests.support.processes import ROOT, Installation, Service, free_port, wait_for

_BOTH_CLIENTS = """
import django; django.setup()
from portal.site import scheduler
for attempt in (lambda: scheduler.pulse.apply_async(retry=False), scheduler.pulse):
    try:
        attempt()
        print("connected")
    except Exception as error:
        print("unverified" if "CERTIFICATE_VERIFY_FAILED" in str(error) else repr(error))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    pem = folder / "redis.pem"
    server_context(pem, x509.IPAddress(ip_address("127.0.0.1")))
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
    command = [needs.program("redis-server"), "--bind", "127.0.0.1", "--port", 0, "--save", "", *tls]
    redis = Service(command, None, folder / "redis.log").start()
    try:
        wait_for(lambda: redis.require_running() or "Ready to accept" in redis.output(), "Redis")
        yield {"port": port, "pem": pem}
    finally:
        redis.kill()


@pytest.mark.parametrize(
    ("url", "outcome"),
    [
        ("rediss://127.0.0.1:{port}/0", "unverified"),
        ("rediss://127.0.0.1:{port}/0?ssl_ca_certs={pem}&ssl_cert_reqs=CERT_REQUIRED", "connected"),
        ("rediss://localhost:{port}/0?ssl_ca_certs={pem}", "unverified"),
        ("rediss://127.0.0.1:{port}/0?ssl_cert_reqs=CERT_NONE", "connected"),
    ],
    ids=["bare", "own authority", "another host's certificate", "check switched off"],
)
def test_both_clients_check_the_certificate_alike(server, tmp_path, url, outcome):
    ours = {"DJANGO_SETTINGS_MODULE": "portal.site.settings", "PYTHONDONTWRITEBYTECODE": ""}
    environment = Installation(tmp_path, CELERY_BROKER_URL=url.format(**server), **ours).environment
    done = subprocess.run(
        [sys.executable, "-c", _BOTH_CLIENTS], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [outcome, outcome], done.stderr


def test_a_database_named_as_an_option_goes_where_both_clients_look_for_it():
    assert read_redis_address("redis://host/0?db=3&socket_timeout=9") == ("redis://host/3", {"socket_timeout": 9}, {})


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("rediss://host?ssl_cert_reqs=requird", "a value for ssl_cert_reqs"),
        ("rediss://host?ssl_verify=true", "Choose from: db,"),
        ("redis://host?ssl_cert_reqs=required", "must start with rediss://"),
    ],
)
def test_a_mistaken_option_stops_the_start_and_never_weakens_the_check(url, advice):
    with pytest.raises(SystemExit, match=advice):
        read_redis_address(url)
