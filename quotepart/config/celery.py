"""This module holds the Celery app that the workers and the scheduler start from."""

import os

from celery import Celery
from kombu.transport import TRANSPORT_ALIASES

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "quotepart.config.settings")
TRANSPORT_ALIASES["filesystem"] = "quotepart.config.broker:Transport"

app = Celery("quotepart")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
