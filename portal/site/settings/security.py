"""The secret key, HTTPS, the content security policy and sign-in. docs/security.md explains them."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from portal.site.settings.environment import DATA_DIR, DEMO, POSTGRES_URL, env
from portal.site.settings.mail import SITE_URL
from portal.site.settings.services import OUTER_MIDDLEWARE

_MAKE_A_KEY = "Make one with: python -c 'import secrets; print(secrets.token_urlsafe(50))'"


def _stored_secret() -> str:
    path = DATA_DIR / "secret-key"
    if not path.exists():
        # Linked into place whole, so that two processes starting together read the same key.
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR, delete=False) as new:
            new.write(secrets.token_urlsafe(50))
        with suppress(FileExistsError):
            os.link(new.name, path)
        Path(new.name).unlink()
    return path.read_text().strip()


def _secret_key() -> str:
    # Not through `env.str`, which takes a value that starts with "$" for the name of another variable.
    if key := os.environ.get("ACKLINE_SECRET_KEY", "").strip():
        return key
    if POSTGRES_URL:
        raise SystemExit(
            "DATABASE_URL is set, so ACKLINE_SECRET_KEY must be too: every process that uses the database "
            f"needs the same key. {_MAKE_A_KEY}"
        )
    return _stored_secret()


def _site_host() -> str:
    with suppress(ValueError):
        url = urlsplit(SITE_URL)
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and not (url.path or url.query):
            return f"[{url.hostname}]" if ":" in url.hostname else url.hostname
    raise SystemExit(f'ACKLINE_URL is "{SITE_URL}". Write it like https://orders.example.com, with no path.')


SECRET_KEY = _secret_key()
SECRET_KEY_FALLBACKS = os.environ.get("ACKLINE_SECRET_KEY_FALLBACKS", "").replace(",", " ").split()
METRICS_TOKEN = os.environ.get("ACKLINE_METRICS_TOKEN", "").strip()

_extra_hosts = [host.strip() for host in env.list("ACKLINE_ALLOWED_HOSTS", default=[])]
# Loopback stays, for health checks.
ALLOWED_HOSTS = list(dict.fromkeys([_site_host(), *_extra_hosts, "localhost", "127.0.0.1", "[::1]"]))

_https = urlsplit(SITE_URL).scheme == "https" and not DEMO
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = _https
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^readyz$"]
SECURE_SSL_HOST = urlsplit(SITE_URL).netloc if _https else None
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None
CSRF_TRUSTED_ORIGINS = [SITE_URL.lower()] if _https else []
# Joining the browsers' HSTS preload list is hard to undo, and is for the domain's owner to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]

# How many proxies append to X-Forwarded-For. Whatever stands further left, the client wrote.
_proxies = env.str("ACKLINE_PROXY_COUNT", default="") or str(int(_https))
if not _proxies.isdecimal():
    raise SystemExit(f'ACKLINE_PROXY_COUNT is "{_proxies}". Give the number of proxies in front of Ackline, or 0.')
PROXY_COUNT = int(_proxies)

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        # The QR code for an authenticator app is a data address.
        "img-src": ["'self'", "data:"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

MIDDLEWARE = [
    *OUTER_MIDDLEWARE,
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.partners.access.AccessMiddleware",
]

AUTH_USER_MODEL = "partners.User"
AUTHENTICATION_BACKENDS = ["portal.partners.users.backend.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
SESSION_ENGINE = "portal.site.sessions"
SESSION_COOKIE_NAME = "ackline_demo" if DEMO else "ackline"

_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator", "OPTIONS": {"user_attributes": ("name", "email")}},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 2 * 3600

ACCOUNT_ADAPTER = "portal.partners.users.sign_in.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_FORMS = {"login": "portal.partners.views.sign_in_forms.SignInForm"}
# allauth counts in the cache, which is one process's own. Ackline's own limits count in the database.
ACCOUNT_RATE_LIMITS = False
API_REQUESTS_PER_MINUTE = env.int("ACKLINE_API_REQUESTS_PER_MINUTE", default=600)

MFA_ADAPTER = "portal.partners.users.sign_in.TwoStepAdapter"
MFA_FORMS = {
    "authenticate": "portal.partners.views.sign_in_forms.CodeForm",
    "activate_totp": "portal.partners.views.sign_in_forms.FirstCodeForm",
}
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Ackline demo" if DEMO else "Ackline"
# One period either way, for a phone's clock and a slow typist.
MFA_TOTP_TOLERANCE = 1
MFA_ALLOW_UNVERIFIED_EMAIL = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password"]
