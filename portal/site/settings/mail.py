"""Outgoing e-mail. docs/mail.md lists the variables."""

from portal.site.settings.environment import DEMO, env

_PORTS = {"starttls": 587, "tls": 465, "none": 25}

_security = env.str("ACKLINE_SMTP_SECURITY", default="").lower() or "starttls"
if _security not in _PORTS:
    raise SystemExit(f'ACKLINE_SMTP_SECURITY is "{_security}". Choose from: {", ".join(_PORTS)}.')
_port = env.str("ACKLINE_SMTP_PORT", default="") or str(_PORTS[_security])
if not _port.isdecimal() or not 0 < int(_port) < 65536:
    raise SystemExit(f'ACKLINE_SMTP_PORT is "{_port}". Give a number from 1 to 65535.')

EMAIL_HOST = "" if DEMO else env.str("ACKLINE_SMTP_HOST", default="")
EMAIL_PORT = int(_port)
EMAIL_HOST_USER = env.str("ACKLINE_SMTP_USER", default="")
# Not through `env.str`, which takes a value that starts with "$" for the name of another variable.
EMAIL_HOST_PASSWORD = env.ENVIRON.get("ACKLINE_SMTP_PASSWORD", "")
EMAIL_USE_TLS = _security == "starttls"
EMAIL_USE_SSL = _security == "tls"
EMAIL_TIMEOUT = 20

DEFAULT_FROM_EMAIL = env.str("ACKLINE_MAIL_FROM", default="") or "Ackline <ackline@localhost>"
# The address that links in messages start with.
SITE_URL = (env.str("ACKLINE_URL", default="") or "http://127.0.0.1:8000").rstrip("/")
# Whether mail has anywhere to go: a server, or the demo's mailbox.
MAIL_ENABLED = DEMO or bool(EMAIL_HOST)

if DEMO:
    EMAIL_BACKEND = "portal.notifications.mailbox.MailboxBackend"
elif not EMAIL_HOST:
    EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
