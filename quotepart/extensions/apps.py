from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ExtensionsConfig(AppConfig):
    name = "quotepart.extensions"
    verbose_name = _("Network extensions")
