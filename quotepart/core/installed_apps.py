"""This module lists the apps that hold facts: ours, and those that `QUOTEPART_APPS` adds."""

from django.apps import AppConfig, apps
from django.conf import settings


def list_business_apps() -> list[AppConfig]:
    """Return the business apps in dependency order, whether named by package or `AppConfig`."""
    entries = zip(settings.INSTALLED_APPS, apps.get_app_configs(), strict=True)
    return [app for entry, app in entries if entry in settings.BUSINESS_APPS]
