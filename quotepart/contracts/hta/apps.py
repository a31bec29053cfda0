"""This module connects the app to the hooks of metering, documents, approvals and reminders."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class HtaConfig(AppConfig):
    name = "quotepart.contracts.hta"
    verbose_name = _("HTA access contracts")

    def ready(self) -> None:
        from quotepart.billing.documents.freeze import DATABASE_GUARDS, Guard
        from quotepart.contracts.hta import supply
        from quotepart.contracts.hta.amendments import conditions
        from quotepart.contracts.hta.lifecycle import arrears
        from quotepart.contracts.hta.models import Amendment, Measure, Tariff
        from quotepart.contracts.hta.models.currencies import find_grid_conflicts
        from quotepart.core.facts import approval
        from quotepart.core.models.facts import CONFLICT_CHECKS
        from quotepart.payments.dunning.reminders import NOTICE_CONSEQUENCES

        supply.connect()
        DATABASE_GUARDS.extend(Guard("hta_letter", event) for event in ("UPDATE", "DELETE"))
        CONFLICT_CHECKS[Amendment] = conditions.find_amendment_conflicts
        CONFLICT_CHECKS[Tariff] = find_grid_conflicts
        approval.approved.connect(arrears.record_measure, Measure)
        NOTICE_CONSEQUENCES.append(arrears.describe_threatened_measure)
