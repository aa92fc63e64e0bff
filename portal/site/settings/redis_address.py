"""Reads CELERY_BROKER_URL once, because Celery and the Redis client would each read its options in their own way."""

from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import parse_qsl


class RedisAddress(NamedTuple):
    """`url` has no options left in it. `tls` is empty for a plain connection."""

    url: str
    options: dict[str, Any]
    tls: dict[str, Any]


def _switch(text: str) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[text.lower()]


def _certificate_rule(text: str) -> str:
    # For a client, "optional" checks the server's certificate just as "required" does.
    return {"required": "required", "optional": "required", "none": "none"}[text.lower().removeprefix("cert_")]


_READERS: dict[str, Callable[[str], Any]] = {
    "db": int,
    "health_check_interval": int,
    "retry_on_timeout": _switch,
    "socket_connect_timeout": float,
    "socket_keepalive": _switch,
    "socket_timeout": float,
    "ssl_ca_certs": str,
    "ssl_ca_path": str,
    "ssl_cert_reqs": _certificate_rule,
    "ssl_certfile": str,
    "ssl_check_hostname": _switch,
    "ssl_ciphers": str,
    "ssl_keyfile": str,
    "ssl_min_version": int,
    "ssl_password": str,
}


def read_redis_address(address: str) -> RedisAddress:
    url, _, query = address.partition("?")
    given = {name: _option(name, text) for name, text in parse_qsl(query)}
    if "db" in given:
        scheme, _, rest = url.partition("://")
        url = f"{scheme}://{rest.partition('/')[0]}/{given.pop('db')}"
    tls = {name: value for name, value in given.items() if name.startswith("ssl_")}
    options = {name: value for name, value in given.items() if name not in tls}
    if url.startswith("rediss://"):
        tls.setdefault("ssl_cert_reqs", "required")
        tls["ssl_check_hostname"] = tls["ssl_cert_reqs"] == "required" and tls.get("ssl_check_hostname", True)
    elif tls:
        raise SystemExit(f"CELERY_BROKER_URL has the option {next(iter(tls))}, so it must start with rediss://.")
    return RedisAddress(url, options, tls)


def _option(name: str, text: str) -> Any:
    """The errors quote no more than a known name: after an unencoded "?", the rest is part of a password."""
    if name not in _READERS:
        raise SystemExit(f"CELERY_BROKER_URL has an option that is not known. Choose from: {', '.join(_READERS)}.")
    try:
        return _READERS[name](text)
    except (KeyError, ValueError):
        raise SystemExit(f"CELERY_BROKER_URL has a value for {name} that cannot be read.") from None
