from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class HtaConfig(AppConfig):
    name = "quotepart.contracts.hta"
    verbose_name = _("HTA access contracts")

    def ready(self) -> None:
        from quotepart.contracts.hta import arrears, supply
        from quotepart.contracts.hta.models import Measure
        from quotepart.core import approval
        from quotepart.payments.reminders import THREATS

        supply.connect()
        approval.approved.connect(arrears.record_measure, Measure)
        THREATS.append(arrears.threat)
