"""The database, the broker and the log."""

from typing import Any

from portal.site.settings.environment import DATA_DIR, POSTGRES_URL, REDIS_URL, choice, env
from portal.site.settings.redis_address import read_redis_address


def _postgres() -> dict[str, Any]:
    try:
        database: dict[str, Any] = env.db_url_config(POSTGRES_URL)
    except ValueError:
        database = {}
    if not database.get("NAME"):
        raise SystemExit("DATABASE_URL cannot be read. End it with /NAME, and percent-encode signs in the password.")
    # Without these, a server that has vanished holds a request for as long as the system's TCP timeouts.
    patience = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    options = {**patience, **database.get("OPTIONS", {})}
    # A cursor on the server would outlast its transaction, after which a pooler lends the connection to another.
    return {**database, "OPTIONS": options, "DISABLE_SERVER_SIDE_CURSORS": True}


_sqlite: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": DATA_DIR / "ackline.sqlite3",
    "OPTIONS": {
        # A writer takes the lock as it begins, which is what makes SQLite's missing row locks safe.
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    },
}
DATABASES = {"default": _postgres() if POSTGRES_URL else _sqlite}
DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)

# What wraps every request, outside sign-in and security.
OUTER_MIDDLEWARE = [
    "portal.site.health.answer_probes",
    "portal.site.logs.log_requests",
    "portal.site.outages.explain_outages",
    "portal.site.oversize.refuse_oversize",
    "portal.site.chunked.gather_chunks",
]

EMBEDDED_WORKER = not REDIS_URL
REDIS_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 5}
_redis = read_redis_address(REDIS_URL)
_redis_options = REDIS_TIMEOUTS | _redis.options
REDIS_CLIENT_OPTIONS = _redis_options | _redis.tls
CELERY_BROKER_URL = _redis.url or "memory://localhost/"
# Celery prefers the variable CELERY_BROKER_URL to the setting of that name, and these two to both.
CELERY_BROKER_READ_URL = CELERY_BROKER_WRITE_URL = CELERY_BROKER_URL
CELERY_BROKER_USE_SSL = _redis.tls or False
# A request tries the broker once, because the sweeps make up for it. Workers try for ever.
CELERY_BROKER_TRANSPORT_OPTIONS = {**_redis_options, "max_retries": 0} if REDIS_URL else {"polling_interval": 0.05}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_ROUTES = {"acknowledgments.tasks.make_confirmation": {"queue": "pdf"}}
CELERY_TASK_IGNORE_RESULT = True
CELERY_BEAT_SCHEDULER = "portal.site.scheduler:BeatScheduler"
CELERY_IMPORTS = ["portal.site.scheduler"]

_format = choice("ACKLINE_LOG_FORMAT", ("json", "text"), "json" if POSTGRES_URL else "text")
_level = choice("ACKLINE_LOG_LEVEL", ("debug", "info", "warning", "error"), "info" if POSTGRES_URL else "warning")
_OURS = ("portal", "acknowledgments", "changeorders", "celery.apps.worker", "celery.worker.consumer.connection")
_CHATTY = ("django.request", "weasyprint", "fontTools", "waitress.queue")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.site.logs.JsonFormatter"}, "text": {"()": "portal.site.logs.TextFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _format}},
    # Libraries never log below warnings: their debugging lines quote what they send, credentials included.
    "root": {"handlers": ["stderr"], "level": "ERROR" if _level == "error" else "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        **{name: {"level": _level.upper()} for name in _OURS},
        **{name: {"level": "ERROR"} for name in _CHATTY},
    },
}
