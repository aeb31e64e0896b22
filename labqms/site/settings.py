"""Settings come from the environment; docs/administration.md lists the variables."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ
from django.contrib.messages import constants as message_levels
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy

from labqms.api import options as api
from labqms.sdk.addresses import LOOPBACK
from labqms.site import data_folder
from labqms.site.environment import broker_url, mail_server, site_url, whole_number

env = environ.Env()

PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package when it is installed, and beside it in a checkout.
TEMPLATES_DIR = next(p for p in (PACKAGE / "templates", PACKAGE.parent / "templates") if p.is_dir())
DEMO = env.bool("LABQMS_DEMO", False)
HOME = data_folder.locate(DEMO)

DEBUG = False
# Lazy, so that a command which needs no data leaves no folder behind.
SECRET_KEY = lazy(data_folder.secret_key, str)(HOME)
NAMED_HOSTS = [] if DEMO else env.list("LABQMS_ALLOWED_HOSTS", default=[])
SITE_URL = site_url("" if DEMO else env.str("LABQMS_URL", ""))
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *NAMED_HOSTS]
if SITE_URL:
    ALLOWED_HOSTS.append(split_domain_port(urlsplit(SITE_URL).netloc)[0])
METER_HOSTS = ([] if DEMO else env.list("LABQMS_METER_HOSTS", default=[])) or list(LOOPBACK)

INSTALLED_APPS = [
    "labqms.site",
    "labqms.api",
    "labqms.assessment",
    "labqms.backups",
    "labqms.reminders",
    "labqms.spreadsheets",
    "labqms.schedule",
    "labqms.trends",
    "labqms.nonconformities",
    "labqms.traceability",
    "labqms.budgets",
    "labqms.measurements",
    "labqms.verifications",
    "labqms.bench",
    "labqms.meters",
    "labqms.signing",
    "labqms.electrodes",
    "labqms.standards",
    "labqms.lab",
    "labqms.pages",
    "labqms.audit",
    "labqms.jobs",
    "axes",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
]
MIDDLEWARE = [
    "labqms.site.health.health_middleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "labqms.site.middleware.size_middleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "labqms.lab.middleware.lab_middleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "labqms.site.middleware.language_middleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labqms.pages.outages.BusyMiddleware",
]
ROOT_URLCONF = "labqms.site.urls"
WSGI_APPLICATION = "labqms.site.wsgi.application"
WEB_PROCESSES = whole_number("LABQMS_WEB_PROCESSES", 2, least=1)

# The browser

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # Bootstrap draws its ticks and arrows that way
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
# An https address means a proxy in front, which is the only way in and says how it was reached.
IS_BEHIND_TLS = SITE_URL.startswith("https:")
if IS_BEHIND_TLS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    CSRF_TRUSTED_ORIGINS = [SITE_URL]

# Data

WRITE_WAIT_S: float = 30  # for another writer, before a save says that labqms is busy
WAL_BYTES = 4 * 2**20
if env.str("DATABASE_URL", "") and not DEMO:
    database = env.db("DATABASE_URL")
else:
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "labqms.sqlite3"}
if database.get("ENGINE") not in ("django.db.backends.sqlite3", "django.db.backends.postgresql"):
    raise ImproperlyConfigured("DATABASE_URL must read postgres://USER:PASSWORD@HOST/NAME.")
if database["ENGINE"] == "django.db.backends.sqlite3":
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": WRITE_WAIT_S,
        "init_command": (
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;"
            # labqms.audit.wal makes the checkpoints, and says why.
            f"PRAGMA wal_autocheckpoint=0; PRAGMA journal_size_limit={WAL_BYTES};"
            # Without this, REPLACE would delete a trail entry and fire no guard.
            "PRAGMA recursive_triggers=ON"
        ),
    }
else:
    database["OPTIONS"] = {"connect_timeout": 10, **database.get("OPTIONS", {})}
    # Connecting costs more than most pages do.
    database |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
DATABASES = {"default": database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = HOME / "files"
BACKUPS = Path(("" if DEMO else env.str("LABQMS_BACKUPS", "")) or HOME / "backups").expanduser()
BACKUPS_KEPT = whole_number("LABQMS_BACKUPS_KEPT", 7, least=0)
MEDIA_URL = "/files/"
STORAGES = {
    "default": {"BACKEND": "labqms.audit.storage.ContentStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# People

AUTH_USER_MODEL = "lab.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "labqms.lab.logins.Backend"]
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {
        "NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "name"]},
    },
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 60 * 60
# Cookies are shared between the ports of one host, and a lab may run both side by side.
SESSION_COOKIE_NAME = "labqms_demo_session" if DEMO else "labqms_session"
CSRF_COOKIE_NAME = "labqms_demo_csrf" if DEMO else "labqms_csrf"
KNOWN_COOKIE_NAME = "labqms_demo_known" if DEMO else "labqms_known"
CSRF_FAILURE_VIEW = "labqms.site.views.csrf_failure"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = "labqms.lab.refusals.counted_together"
AXES_CLIENT_IP_CALLABLE = "labqms.lab.addresses.counted_against"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "current", "repeated"]
SILENCED_SYSTEM_CHECKS = [
    "axes.W002",  # no middleware: the forms report a lock themselves, and keep what was typed
    "axes.W006",  # labqms.lab.refusals limits an address, and more mildly
]

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATES_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "labqms.pages.templatetags.pages",
                "labqms.bench.templatetags.bench",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "labqms.pages.rendering.Renderer"
DJANGO_TABLES2_TEMPLATE = "pages/table.html"
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")
# In a cookie where they fit: in the session, saying "Saved" would itself wait for an import.
MESSAGE_STORAGE = "django.contrib.messages.storage.fallback.FallbackStorage"
MESSAGE_TAGS = {message_levels.ERROR: "danger"}
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("uk", "Українська")]
LANGUAGE_COOKIE_NAME, LANGUAGE_COOKIE_AGE = "labqms_language", 365 * 24 * 60 * 60
LANGUAGE_COOKIE_SECURE = IS_BEHIND_TLS
LOCALE_PATHS = [PACKAGE / "locale"]
FORMAT_MODULE_PATH = "labqms.site.formats"
TIME_ZONE = "UTC"

REST_FRAMEWORK, SPECTACULAR_SETTINGS = api.REST_FRAMEWORK, api.SPECTACULAR_SETTINGS

# Jobs

EMBEDDED_BROKER = "memory://localhost/"
CELERY_BROKER_URL = broker_url("" if DEMO else env.str("CELERY_BROKER_URL", "")) or EMBEDDED_BROKER
CELERY_TASK_DEFAULT_QUEUE = env.str("LABQMS_QUEUE", "") or "labqms"
SWEEP_S = whole_number("LABQMS_SWEEP_SECONDS", 30, least=1)
# A request must not wait for a broker that is down: its job is safe in the database.
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, float] = {"max_retries": 0}
if CELERY_BROKER_URL == EMBEDDED_BROKER:
    CELERY_BROKER_TRANSPORT_OPTIONS["polling_interval"] = 0.05
elif CELERY_BROKER_URL.startswith("redis"):
    CELERY_BROKER_TRANSPORT_OPTIONS |= {"socket_connect_timeout": 2, "socket_timeout": 10}
CELERY_BROKER_CONNECTION_TIMEOUT = 2
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_HEARTBEAT = 0
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
# With a limit, a worker of threads pauses for seconds whenever it reaches it.
CELERY_WORKER_PREFETCH_MULTIPLIER = 0
CELERY_BEAT_SCHEDULE = {
    name: {"task": f"labqms.{name}", "schedule": seconds}
    for name, seconds in (("sweep", SWEEP_S), ("routine", 2 * SWEEP_S), ("post", 2 * SWEEP_S))
}

# Mail

_mail = mail_server("" if DEMO else env.str("EMAIL_URL", ""))
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+tls", _mail.scheme == "smtps"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("LABQMS_MAIL_FROM", "") or _mail.sender

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},  # refused logins are in the audit trail
        "django": {"handlers": [], "level": "ERROR"},
        "django.security.DisallowedHost": {"level": "CRITICAL"},  # its page says what to do
        "waitress.queue": {"level": "ERROR"},
    },
}
