"""This module connects billing to changes of facts and to migrations when Django starts."""

from django.apps import AppConfig
from django.db.models import signals
from django.utils.translation import gettext_lazy as _


class BillingConfig(AppConfig):
    name = "quotepart.billing"
    verbose_name = _("Billing")

    def ready(self) -> None:
        from quotepart.billing.documents import freeze, rounding  # noqa: F401 (it registers kinds)
        from quotepart.billing.ledger import corrections, staleness
        from quotepart.billing.models.issuer import read_office_territory
        from quotepart.core.facts.change_preview import CHANGE_PREVIEWERS
        from quotepart.core.facts.changes import facts_changed
        from quotepart.core.models.dated_changes import BILLED_CHECKS
        from quotepart.core.time_zones import TIME_ZONE_SOURCES

        facts_changed.connect(staleness.on_facts_changed)
        BILLED_CHECKS.append(staleness.is_billed)
        CHANGE_PREVIEWERS.append(corrections.watch_for_corrections)
        TIME_ZONE_SOURCES.append(lambda: read_office_territory().time_zone)
        signals.pre_migrate.connect(freeze.before_migrations, self)
        signals.post_migrate.connect(freeze.after_migrations, self)
