"""This module holds the pages of gas tariffs."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import FactAdmin, badge
from quotepart.contracts.gas.models import Tariff


@admin.register(Tariff)
class TariffAdmin(FactAdmin):
    list_display = ["tariff", "valid_from", "peak_cents", "winter_cents", "origin"]
    list_filter = ["tariff"]
    fieldsets = [
        (None, {"fields": ["tariff", "valid_from", "currency", "source", "is_historical"]}),
        (_("Load balancing"), {"fields": ["peak_cents", "winter_cents"]}),
        (
            _("Gas distribution"),
            {"fields": ["block_limits_m3", "block_cents", "td_max_percent", "d_max_percent"]},
        ),
        (_("Monthly charges"), {"fields": ["fixed_monthly", "minimum_monthly"]}),
    ]
    add_label = _("New tariff")
    empty_hint = _("Import your offer's prices, or enter them one by one.")

    @admin.display(description=_("source"))
    def origin(self, tariff: Tariff) -> str:
        if tariff.is_historical:
            return badge(_("historical"), "warn")
        return tariff.get_source_display()
