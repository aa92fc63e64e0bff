"""The log: a line for each event, as JSON or as text, with secrets taken out."""

import json
import logging
import os
import re
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote

from celery import current_task
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve

logger = logging.getLogger("portal.requests")

HIDDEN = "[hidden]"
# Anything shorter would be found inside ordinary words.
_SHORTEST_SECRET = 8
_SECRET_VARIABLE = re.compile(r"ACKLINE_.*(SECRET|PASSWORD|KEY|TOKEN)")
_CREDENTIALS = re.compile(r"(?<=://)[^\s/]*@")
# A webhook's path is often its secret, and a link's is its token.
_WEB_ADDRESS = re.compile(r"(https?://[^\s/?#]+)[/?#][^\s'\"]+")
_AUTHORIZATION = re.compile(r"\b(Bearer|Basic) [\w.~+/=-]{12,}")
_PATH = re.compile(r"(?<![^\s'\"])/[^\s'\"]+")
# These quote the path that was asked for.
_SERVERS = ("django.request", "django.security", "django.server", "waitress", "gunicorn")


@dataclass(frozen=True)
class _Request:
    id: str
    path: str


_current: ContextVar[_Request | None] = ContextVar("request", default=None)


def _path_secrets(path: str) -> list[str]:
    """Whatever a route takes from a path may be a token, unless it is a number. So may any part of an unknown path."""
    try:
        match = resolve(path)
    except Resolver404:
        try:
            match = resolve(path + "/")
        except Resolver404:
            return [part for part in path.split("/") if not re.fullmatch(r"[a-z.-]{0,16}|\d{1,10}", part)]
    return [value for value in (*match.args, *match.kwargs.values()) if isinstance(value, str) and value]


def safe_path(path: str) -> str:
    path = path.partition("?")[0]
    secrets = _path_secrets(path)
    return "/".join(HIDDEN if any(secret in part for secret in secrets) else part for part in path.split("/"))


def scrub(text: str) -> str:
    secrets = [value for name, value in os.environ.items() if _SECRET_VARIABLE.match(name)]
    if settings.configured:
        secrets += [settings.SECRET_KEY, str(settings.DATABASES["default"].get("PASSWORD") or "")]
    if request := _current.get():
        secrets += _path_secrets(request.path)
    for secret in secrets:
        if len(secret) >= _SHORTEST_SECRET:
            text = text.replace(secret, HIDDEN).replace(quote(secret, safe="", errors="replace"), HIDDEN)
    text = _CREDENTIALS.sub(f"{HIDDEN}@", text)
    text = _WEB_ADDRESS.sub(rf"\1/{HIDDEN}", text)
    return _AUTHORIZATION.sub(rf"\1 {HIDDEN}", text)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.entry(record), default=str)

    def entry(self, record: logging.LogRecord) -> dict[str, Any]:
        message = record.getMessage()
        # Gunicorn's master logs before Django has settings, and has no requests to quote.
        if record.name.startswith(_SERVERS) and settings.configured:
            message = _PATH.sub(lambda found: safe_path(found[0]), message)
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": scrub(message),
            **getattr(record, "facts", {}),
        }
        if request := _current.get():
            entry["request_id"] = request.id
        if current_task:
            entry["task"] = current_task.name
        if record.exc_info:
            entry["exception"] = scrub(self.formatException(record.exc_info))
        return entry


class TextFormatter(JsonFormatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = self.entry(record)
        line = f"{entry['time']} {record.levelname} {record.name}: {entry['message']}"
        return f"{line}\n{entry['exception']}" if "exception" in entry else line


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        current = _Request(uuid.uuid4().hex[:16], request.path_info)
        started = time.perf_counter()
        token = _current.set(current)
        try:
            response = get_response(request)
            response["X-Request-ID"] = current.id
            if logger.isEnabledFor(logging.INFO) and not request.path.startswith(settings.STATIC_URL):
                _log(request, response.status_code, time.perf_counter() - started)
            return response
        finally:
            _current.reset(token)

    return middleware


def _log(request: HttpRequest, status: int, seconds: float) -> None:
    path = safe_path(request.path_info)
    # Only a user who was loaded already: the log must cost no query, and work while the database does not.
    user = getattr(getattr(request, "_cached_user", None), "pk", None)
    facts = {"method": request.method, "path": path, "status": status, "ms": round(seconds * 1000), "user": user}
    logger.info("%s %s %s", request.method, path, status, extra={"facts": facts})
