"""These are the Django settings.

By default Quotepart needs no other server: the database, the queue and the cache are in the data
folder. docs/operation.md lists the environment variables that change that.
"""

from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from quotepart.config.home import prepare_home, secret_key
from quotepart.core.territories import DEFAULT_TERRITORY

env = environ.Env()

PACKAGE = Path(__file__).resolve().parent.parent
HOME = prepare_home()

DEBUG = False
SECRET_KEY = secret_key(HOME)
SITE_URL = env.str("QUOTEPART_URL", default="http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = env.list(
    "QUOTEPART_HOSTS", default=["127.0.0.1", "localhost", urlsplit(SITE_URL).hostname]
)

# HTTPS needs a proxy that terminates it, and that always sets X-Forwarded-Proto itself.
if SITE_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    CSRF_TRUSTED_ORIGINS = [SITE_URL]

# These apps hold facts. They are in dependency order, which imports and the demo follow.
BUSINESS_APPS = [
    "quotepart.billing",
    "quotepart.extensions",
    "quotepart.ftth",
    "quotepart.contracts.metering",
    "quotepart.contracts.hta",
    "quotepart.contracts.levy",
    "quotepart.contracts.gas",
    *filter(None, map(str.strip, env.list("QUOTEPART_APPS", default=[]))),
    # Manual charges follow the tariffs, whose contracts they name.
    "quotepart.manual",
    # Payments come last, because their demo and imports settle what the other apps issued.
    "quotepart.payments",
]
INSTALLED_APPS = [
    # Unfold comes before the admin, because it replaces the admin's templates.
    "unfold.apps.BasicAppConfig",
    "quotepart.core.web.admin_config.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "simple_history",
    "quotepart.core",
    *BUSINESS_APPS,
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "quotepart.core.web.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "quotepart.core.web.control_characters.DropControlCharacters",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "quotepart.core.auth.middleware.require_second_factor",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "quotepart.core.web.middleware.DatabaseAway",
    "quotepart.core.web.middleware.OfficeTimeZone",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "quotepart.config.urls"
WSGI_APPLICATION = "quotepart.config.wsgi.application"

# This renderer lets our templates replace those of widgets too.
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PACKAGE / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

# Database

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, dict[str, Any]]
if DATABASE_URL := env.str("DATABASE_URL", default=""):
    if not DATABASE_URL.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://user@host/database.")
    _PERSISTENT_CONNECTIONS = {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    DATABASES = {"default": env.db_url_config(DATABASE_URL) | _PERSISTENT_CONNECTIONS}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "quotepart.sqlite3",
            # Without these three, a job and a page that write at once fail instead of waiting.
            "OPTIONS": {
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-64000",
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
            },
        }
    }

# Jobs. The broker only wakes workers: the jobs themselves are in the database.

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL := env.str("REDIS_URL", default=""):
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "max_retries": 0}
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": {"socket_connect_timeout": 2, "socket_timeout": 2},
        }
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(HOME / "queue"),
        "data_folder_out": str(HOME / "queue"),
        "control_folder": str(HOME / "queue" / "control"),
        "polling_interval": 0.2,
    }
    CELERY_WORKER_POOL = "solo"
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
            "LOCATION": str(HOME / "cache"),
        }
    }

# A worker that is started without --queues serves both queues.
CELERY_TASK_QUEUES = {name: {"routing_key": name, "exchange": name} for name in ("quick", "long")}
CELERY_TASK_DEFAULT_QUEUE = "quick"
# Late acknowledgement keeps a busy worker from reserving a job that an idle one could start.
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# Each tick works out what is due from the database, so the scheduler keeps no file.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "quotepart.core.tasks.tick", "schedule": 10, "options": {"expires": 10}},
}

# E-mail

if SMTP_URL := env.str("QUOTEPART_SMTP_URL", default=""):
    vars().update(env.email_url_config(SMTP_URL))
else:
    EMAIL_BACKEND = "quotepart.core.output.outbox.OutboxBackend"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("QUOTEPART_FROM_EMAIL", default="quotepart@localhost")

# Users

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
SESSION_COOKIE_AGE = 3600 * env.int("QUOTEPART_SESSION_HOURS", default=10)
PASSWORD_RESET_TIMEOUT = 3600
OTP_TOTP_ISSUER = "Quotepart"

# Lock out by username only: behind a proxy, or in one office, everyone has the same IP address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
# The file cache is inside MEDIA_ROOT, which is safe because no URL serves that folder.
SILENCED_SYSTEM_CHECKS += ["caches.W002"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "core/locked_out.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_DISABLE_ACCESS_LOG = True
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
LOGOUT_REDIRECT_URL = "admin:login"

# Language

LANGUAGE_CODE = "fr"
LANGUAGES = [("fr", "Français"), ("en", "English")]
LOCALE_PATHS = [PACKAGE / "locale"]
FORMAT_MODULE_PATH = "quotepart.config.formats"
# Unless the variable is set, the issuer's territory gives the time zone.
IS_TIME_ZONE_SET = bool(env.str("QUOTEPART_TIME_ZONE", default=""))
TIME_ZONE = env.str("QUOTEPART_TIME_ZONE", default="") or DEFAULT_TERRITORY.time_zone

# Files. No URL leads into MEDIA_ROOT: views check permission, then send the file.

MEDIA_ROOT = HOME
STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE / "static"]
WHITENOISE_USE_FINDERS = True
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # a form sends one field for each ticked draft
DATA_UPLOAD_MAX_NUMBER_FILES = 500

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "{asctime} {levelname} [{process}] {name}: {message}", "style": "{"}
    },
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "plain"},
        "file": {
            "class": "logging.handlers.WatchedFileHandler",
            "filename": HOME / "quotepart.log",
            "formatter": "plain",
            "delay": True,
        },
    },
    "root": {"handlers": ["file"], "level": "WARNING"},
    "loggers": {
        "quotepart": {"level": "INFO"},
        "django.request": {"handlers": ["console"], "level": "ERROR"},
        # pypdf warns about the object numbering of every PDF that WeasyPrint writes.
        "pypdf": {"level": "ERROR"},
        "celery": {"handlers": ["console"], "level": "ERROR"},
    },
}

UNFOLD = {
    "SITE_TITLE": "Quotepart",
    "SITE_HEADER": "Quotepart",
    "SITE_SYMBOL": "pie_chart",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "href": f"{STATIC_URL}quotepart/icon.svg"}],
    "THEME": "light",
    "SHOW_LANGUAGES": True,
    "SHOW_VIEW_ON_SITE": False,
    "STYLES": [f"{STATIC_URL}quotepart/pages.css"],
    "SCRIPTS": [f"{STATIC_URL}quotepart/pages.js"],
    "DASHBOARD_CALLBACK": "quotepart.billing.admin.home.add_overview",
    "ACCOUNT": {"navigation": "quotepart.core.menu.account_links"},
    "SIDEBAR": {"navigation": "quotepart.core.menu.sidebar"},
    "COLORS": {
        "primary": {
            "50": "#eef6fb",
            "100": "#d9ebf6",
            "200": "#b5d7ec",
            "300": "#84badd",
            "400": "#4d97c8",
            "500": "#2879b0",
            "600": "#176092",
            "700": "#144e77",
            "800": "#154263",
            "900": "#163853",
            "950": "#0f2437",
        },
    },
}
