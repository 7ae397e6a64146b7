"""Settings, from the environment. docs/settings.md lists them."""

import os
import secrets
import warnings
from typing import Any

import dj_database_url

from certificates.webhooks.addresses import allowed_hosts
from lims.core.keys import kept_secret
from lims.core.printing.fonts import FONTS
from lims.files.s3_settings import s3_options
from lims.mail.server import mail_settings
from lims.site.logs import logging_settings
from lims.site.paths import ASSETS, data_dir


def _setting(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def _whole(name: str, default: int, least: int, most: int) -> int:
    text = _setting(name, str(default))
    if not (text.isdecimal() and least <= float(text) <= most):
        raise SystemExit(f"{name} must be a whole number from {least} to {most}.")
    return int(text)


DATA_DIR = data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
KEYS_DIR = DATA_DIR / "keys"

DEBUG = False
SECRET_KEY = (
    _setting("LIMS_SECRET_KEY")
    or kept_secret(KEYS_DIR / "secret-key", lambda: secrets.token_urlsafe(50).encode()).decode()
)
AUDIT_KEY = _setting("LIMS_AUDIT_KEY")
if 0 < len(AUDIT_KEY) < 32:
    raise SystemExit("LIMS_AUDIT_KEY must have at least 32 characters.")
SEAL_PKCS12 = _setting("LIMS_SEAL_PKCS12")
SEAL_PASSPHRASE = os.environ.get("LIMS_SEAL_PASSPHRASE", "")
TIMESTAMP_URL = _setting("LIMS_TIMESTAMP_URL")
TIMESTAMP_TIMEOUT = _setting("LIMS_TIMESTAMP_TIMEOUT", "10")

MAIL_FROM = _setting("LIMS_MAIL_FROM")
try:
    MAIL_SERVER = mail_settings(_setting("LIMS_MAIL_URL"), MAIL_FROM)
    WEBHOOK_HOSTS = allowed_hosts(_setting("LIMS_WEBHOOK_HOSTS"))
    S3 = s3_options(
        _setting("LIMS_S3_URL"),
        _setting("LIMS_S3_ACCESS_KEY"),
        _setting("LIMS_S3_SECRET_KEY"),
        _setting("LIMS_S3_REGION", "us-east-1"),
        _setting("LIMS_S3_ADDRESSING", "path"),
    )
    LOGGING = logging_settings(_setting("LIMS_LOG_FORMAT", "text"), _setting("LIMS_LOG_LEVEL", "warning"))
except ValueError as error:
    raise SystemExit(str(error)) from None

NETWORK_HOSTS = _setting("LIMS_ALLOWED_HOSTS").replace(",", " ").split()
ALLOWED_HOSTS = [*NETWORK_HOSTS, "localhost", "127.0.0.1", "[::1]"]
_https = _setting("LIMS_HTTPS").lower() in {"1", "true", "yes", "on"}
PROXIES = _whole("LIMS_PROXIES", int(_https), 0, 9)
if _https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Preloading puts a whole domain into browsers for years. That is for the domain's owner to choose.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        **{name: ["'none'"] for name in ("default-src", "base-uri", "frame-ancestors")},
        **{f"{kind}-src": ["'self'"] for kind in ("script", "style", "img", "font", "connect", "frame")},
        "form-action": ["'self'"],
    }
}

INSTALLED_APPS = [
    # First, so that its `changepassword` stands in for Django's.
    "lims.accounts",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular_sidecar",
    "lims.site",
    "lims.site.status",
    "lims.site.imports",
    "lims.site.merging",
    "lims.site.setup",
    "lims.core",
    "lims.api",
    "lims.audit",
    "lims.customers",
    "lims.files",
    "lims.instruments",
    "lims.laboratory",
    "lims.mail",
    "lims.numbering",
    "lims.orders",
    "lims.standards",
    "calibration",
    "calibration.assessed_standards",
    "calibration.attachments",
    "calibration.faces",
    "calibration.joint_sheets",
    "calibration.legal_metrology",
    "calibration.proposals",
    "certificates",
    "certificates.filed",
    "certificates.webhooks",
]
MIDDLEWARE = [
    "csp.middleware.CSPMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "lims.site.logs.log_requests",
    "lims.audit.context.mark_channel",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "lims.core.middleware.guard_requests",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "lims.accounts.middleware.SessionGuard",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "lims.files.middleware.FileFaults",
    "lims.site.merging.old_addresses.OldAddresses",
]
ROOT_URLCONF = "lims.site.urls"
WSGI_APPLICATION = "lims.site.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "lims.core.tags",
                "lims.accounts.tags",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "lims.laboratory.context.laboratory",
            ],
        },
    }
]
FORM_RENDERER = "lims.core.forms.renderer.FormRenderer"

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "meniscus.sqlite3"}
if _setting("DATABASE_URL"):
    _database = dict(dj_database_url.parse(_setting("DATABASE_URL")))
_database |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
if _database["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE makes writers queue, which stands in for the row locks that SQLite lacks.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["lims.accounts.sessions.Backend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "CommonPassword", "NumericPassword")
] + [{"NAME": "lims.accounts.passwords.validators.MinimumLengthValidator"}]
# The life of an invitation. A link for a forgotten password has a shorter one of its own.
PASSWORD_RESET_TIMEOUT = 7 * 24 * 3600
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_NAME = "meniscus_session"
SESSION_COOKIE_AGE = 12 * 3600
IDLE_MINUTES = _whole("LIMS_IDLE_MINUTES", 60, 5, 720)
CSRF_FAILURE_VIEW = "lims.site.errors.stale_form"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "中文"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = _setting("LIMS_TIME_ZONE", "Asia/Shanghai")

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static", ("fonts", FONTS["sans"].parent)]
WHITENOISE_USE_FINDERS = True
STORAGES = {
    "default": {"BACKEND": "lims.files.storage.DurableStorage", "OPTIONS": {"location": DATA_DIR / "files"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if S3:
    STORAGES["default"] = {"BACKEND": "lims.files.s3.ObjectStorage", "OPTIONS": S3}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["lims.accounts.api.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["lims.api.parsing.ExactJSON"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "lims.api.parsing.AnyAccept",
    "DEFAULT_PAGINATION_CLASS": "lims.api.paging.Pages",
    "DEFAULT_FILTER_BACKENDS": ["lims.api.filtering.Filters"],
    "EXCEPTION_HANDLER": "lims.api.errors.one_error_shape",
    "DEFAULT_THROTTLE_CLASSES": ["lims.api.rates.TokenRate"],
    "DEFAULT_SCHEMA_CLASS": "lims.api.shapes.AutoSchema",
    # The OpenAPI description says what each route takes.
    "DEFAULT_METADATA_CLASS": None,
}
API_RATE = _whole("LIMS_API_RATE", 1200, 1, 10**6)
SPECTACULAR_SETTINGS = {
    "TITLE": "Meniscus REST API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Make a token on your account's page, and send it as `Authorization: Bearer …`. It acts as you. "
        "Readings and reported figures are strings, so that they keep their zeros. "
        "Later releases may add fields and states: ignore those that you do not know."
    ),
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [
        "lims.api.description.add_what_is_shared",
        "calibration.api.evaluation.add_documents",
    ],
}

EMBEDDED_BROKER = None if _setting("CELERY_BROKER_URL") else DATA_DIR / "broker.sqlite3"
CELERY_BROKER_URL = _setting("CELERY_BROKER_URL", f"sqla+sqlite:///{EMBEDDED_BROKER}")
CELERY_BROKER_TRANSPORT_OPTIONS = {} if EMBEDDED_BROKER else {"socket_connect_timeout": 2, "max_retries": 1}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TIMEZONE = TIME_ZONE
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# With a limit, the embedded broker's worker pauses for seconds between messages.
CELERY_WORKER_PREFETCH_MULTIPLIER = 0 if EMBEDDED_BROKER else 1
SWEEP_SECONDS = int(_setting("LIMS_SWEEP_SECONDS", "30"))
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "certificates.sweep", "schedule": SWEEP_SECONDS, "options": {"expires": SWEEP_SECONDS}},
    "sweep-checks": {"task": "calibration.sweep", "schedule": 30, "options": {"expires": 30}},
    "sweep-imports": {
        "task": "imports.sweep",
        "schedule": SWEEP_SECONDS,
        "options": {"expires": SWEEP_SECONDS},
    },
    "send-mail": {"task": "mail.send", "schedule": 30, "options": {"expires": 30}},
    "send-webhooks": {"task": "webhooks.send", "schedule": 30, "options": {"expires": 30}},
    "tell-ready": {"task": "certificates.tell_ready", "schedule": 300, "options": {"expires": 300}},
    "tell-due": {"task": "certificates.tell_due", "schedule": 3600, "options": {"expires": 3600}},
    "link-audit": {"task": "audit.link", "schedule": 300, "options": {"expires": 300}},
    "tidy": {"task": "site.tidy", "schedule": 3600, "options": {"expires": 3600}},
}

# pyHanko imports a class that cryptography has deprecated. Nobody who reads the log can act on that.
warnings.filterwarnings("ignore", "DSA is deprecated")
