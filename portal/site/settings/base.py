"""Apps, templates and static files."""

from pathlib import Path

from portal.site.settings.environment import DATA_DIR, DEMO, env  # noqa: F401

# The wheel carries templates and static files inside `portal`; a checkout has them beside it.
_package = Path(__file__).resolve().parents[2]
ASSETS = _package if (_package / "templates").is_dir() else _package.parent

DEBUG = env.bool("ACKLINE_DEBUG", default=False)
ROOT_URLCONF = "portal.site.urls"
WSGI_APPLICATION = "portal.site.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "portal.site",
    "portal.api",
    "portal.as2",
    "portal.buyers",
    "portal.comments",
    "portal.holds",
    "portal.notifications",
    "portal.order_entry",
    "portal.order_exports",
    "portal.reps",
    "portal.stock",
    "portal.partners",
    "portal.exchange",
    "portal.orders",
    "acknowledgments",
    "changeorders",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "csp",
    "django_htmx",
    "ninja",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["portal.core.templatetags.formats", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.partners.access.actor_context",
                "portal.site.navigation.navigation",
            ],
        },
    }
]
FORM_RENDERER = "portal.core.forms.Renderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
# Served from where they lie, so that there is no collect step.
WHITENOISE_USE_FINDERS = True

USE_I18N = False
USE_TZ = True
TIME_ZONE = env.str("ACKLINE_TIME_ZONE", default="UTC")
