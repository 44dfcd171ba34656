"""Django settings, all drawn from the environment. See docs/commands.md."""

import os
import re
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from catalog.core.home import home, secret_key
from catalog.mail.configuration import mail_server, public_url, sender

_PACKAGE = Path(__file__).parent
# The wheel carries templates and static files inside the package; a checkout, beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent


def _words(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def _switch(name: str) -> bool:
    """Read a yes-or-no setting. A wrong guess could turn HTTPS off or make a catalogue public."""
    text = os.environ.get(name) or "0"
    if text not in ("0", "1"):
        raise ImproperlyConfigured(f'{name} is "{text}": write 1 for on, or 0 for off')
    return text == "1"


def _count(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal():
        raise ImproperlyConfigured(f'{name} is "{text}", which is not a whole number')
    return int(text)


def _postgresql(url: str) -> dj_database_url.DBConfig:
    # The URL is not quoted, as it may hold a password.
    if not url.startswith(("postgres://", "postgresql://", "pgsql://")):
        raise ImproperlyConfigured(
            "DATABASE_URL must start with postgres://, or be unset for SQLite"
        )
    if not find_spec("psycopg"):
        raise ImproperlyConfigured("DATABASE_URL needs the extra: pip install '.[postgresql]'")
    return dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True)


VEDETTE_HOME = home()
VEDETTE_PUBLIC = _switch("VEDETTE_PUBLIC")
VEDETTE_RULES = os.environ.get("VEDETTE_RULES", "")
VEDETTE_PREFIX = os.environ.get("VEDETTE_PREFIX") or "LOCAL"
# Checked at the start, by `catalog.core.agency`.
VEDETTE_AGENCY = os.environ.get("VEDETTE_AGENCY", "")
VEDETTE_AGENCY_COUNTRY = os.environ.get("VEDETTE_AGENCY_COUNTRY", "")
VEDETTE_HTTPS = _switch("VEDETTE_HTTPS")
VEDETTE_PROXIES = _count("VEDETTE_PROXIES", default=1 if VEDETTE_HTTPS else 0)
VEDETTE_NAME = os.environ.get("VEDETTE_NAME") or "Vedette"
VEDETTE_OAI_DOMAIN = os.environ.get("VEDETTE_OAI_DOMAIN") or "vedette.localhost"
VEDETTE_CONTACT = os.environ.get("VEDETTE_CONTACT") or f"postmaster@{VEDETTE_OAI_DOMAIN}"
VEDETTE_URL = public_url(os.environ.get("VEDETTE_URL", ""))

MAIL_SERVER = mail_server(os.environ.get("EMAIL_URL", ""))
# Links in mail never use a request's Host. Failing these, they use the address that `serve` notes.
MAIL_LINKS_URL = VEDETTE_URL or next(
    (f"https://{host.lstrip('.')}" for host in _words("VEDETTE_HOSTS") if host != "*"), ""
)
SERVED_AT = "http://127.0.0.1:8000"
if MAIL_SERVER:
    _domain = re.fullmatch(r"[a-z0-9.-]+\.[a-z]+", urlsplit(MAIL_LINKS_URL).hostname or "")
    _usual_sender = f"vedette@{_domain[0] if _domain else 'localhost'}"
    DEFAULT_FROM_EMAIL = sender(os.environ.get("VEDETTE_MAIL_FROM") or _usual_sender, VEDETTE_NAME)

VEDETTE_SECRET_KEY = os.environ.get("VEDETTE_SECRET_KEY", "")

# On PostgreSQL, the generated key is one that the database holds: see `upgrading`.
SECRET_KEY = VEDETTE_SECRET_KEY or secret_key()
DEBUG = _switch("VEDETTE_DEBUG")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_words("VEDETTE_HOSTS")]
if _public_host := urlsplit(VEDETTE_URL).hostname:
    ALLOWED_HOSTS.append(f"[{_public_host}]" if ":" in _public_host else _public_host)

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "catalog.core.sqlite",
        "NAME": VEDETTE_HOME / "catalog.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # The size of a page applies only to a new catalogue.
            "init_command": "PRAGMA page_size=8192; PRAGMA journal_mode=WAL;"
            "PRAGMA synchronous=FULL; PRAGMA journal_size_limit=300000000",
        },
    }
}
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = _postgresql(os.environ["DATABASE_URL"])
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "catalog",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "axes",
]
MIDDLEWARE = [
    "catalog.site.middleware.log_requests",
    "catalog.site.middleware.share_the_core",
    "catalog.site.middleware.no_body_for_head",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "catalog.urls"
WSGI_APPLICATION = "catalog.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "loaders": [
                (
                    "django.template.loaders.cached.Loader",
                    ["catalog.web.template_loader.CompactLoader"],
                )
            ],
            "builtins": ["django.templatetags.i18n", "catalog.web.filters"],
            "libraries": {
                "listing": "catalog.search.filters",
                "work": "catalog.workflow.filters",
                "mail": "catalog.mail.filters",
                "campaigns": "catalog.campaigns.filters",
            },
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

SESSION_ENGINE = "catalog.accounts.sessions"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "catalog.accounts.backend.AccountBackend",
]
# Lockouts go by name and address together: a department shares one address, and by name alone
# anyone could lock a colleague out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
# The username is kept out of the log, because passwords get typed in its place.
AXES_SENSITIVE_PARAMETERS = ["username"]
AXES_CLIENT_IP_CALLABLE = "catalog.accounts.throttling.client_address"
AXES_LOCKOUT_CALLABLE = "catalog.accounts.views.login.locked_out"
# Checked at the start, by `catalog.accounts.institution.configuration`.
VEDETTE_OIDC = {
    name.removeprefix("VEDETTE_OIDC_"): text.strip()
    for name, text in os.environ.items()
    if name.startswith("VEDETTE_OIDC_") and text.strip()
}

CSRF_FAILURE_VIEW = "catalog.accounts.views.login.csrf_failure"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
    }
}
if VEDETTE_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/?$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    # HSTS for subdomains and its preloading bind other sites, so they are the domain owner's call.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
    CSRF_TRUSTED_ORIGINS = [
        f"https://{'*' if host.startswith('.') else ''}{host}"
        for host in _words("VEDETTE_HOSTS")
        if host != "*"
    ]

# A posted form has room for a record of some 10,000 zones.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 150_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 1024 * 1024

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("fr", "Français")]
LOCALE_PATHS = [_PACKAGE / "locale"]
FORMAT_MODULE_PATH = "catalog.site.formats"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = os.environ.get("VEDETTE_TIME_ZONE") or "Europe/Paris"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name} {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "catalog": {"level": "DEBUG" if os.environ.get("VEDETTE_LOG") == "all" else "INFO"},
        "waitress.queue": {"level": "ERROR"},
    },
}
