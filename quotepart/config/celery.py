"""This module holds the Celery app that the workers and the scheduler start from."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "quotepart.config.settings")

app = Celery("quotepart")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
