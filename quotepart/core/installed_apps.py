"""The installed apps that hold facts: ours, and the tariffs that `QUOTEPART_APPS` adds."""

from django.apps import AppConfig, apps
from django.conf import settings


def list_business_apps() -> list[AppConfig]:
    """Return them in dependency order, whether a package or its `AppConfig` was named."""
    entries = zip(settings.INSTALLED_APPS, apps.get_app_configs(), strict=True)
    return [app for entry, app in entries if entry in settings.BUSINESS_APPS]
