from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MeteringConfig(AppConfig):
    name = "quotepart.contracts.metering"
    verbose_name = _("Load curves")
