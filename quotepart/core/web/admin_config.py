"""This module makes our `Site` the default admin site."""

from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "quotepart.core.web.site.Site"
