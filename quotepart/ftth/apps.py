from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FtthConfig(AppConfig):
    name = "quotepart.ftth"
    verbose_name = _("Fibre (FTTH)")
