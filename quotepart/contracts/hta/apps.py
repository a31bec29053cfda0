from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class HtaConfig(AppConfig):
    name = "quotepart.contracts.hta"
    verbose_name = _("HTA access contracts")

    def ready(self) -> None:
        from quotepart.contracts.hta import arrears, supply
        from quotepart.payments.reminders import THREATS

        supply.connect()
        THREATS.append(arrears.threat)
