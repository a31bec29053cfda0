from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class LevyConfig(AppConfig):
    name = "quotepart.contracts.levy"
    verbose_name = _("Article 26 levy")
