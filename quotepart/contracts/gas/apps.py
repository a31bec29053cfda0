from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class GasConfig(AppConfig):
    name = "quotepart.contracts.gas"
    verbose_name = _("Gas")
