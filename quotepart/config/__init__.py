# Loaded with the settings, so that every process sends its jobs to the configured broker.
from quotepart.config.celery import app as celery_app

__all__ = ["celery_app"]
