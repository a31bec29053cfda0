"""This package holds the settings, the root URLs and the entry points of each process."""

# The app is loaded with the settings, so that every process uses the configured broker.
from quotepart.config.celery import app as celery_app

__all__ = ["celery_app"]
