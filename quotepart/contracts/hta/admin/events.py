from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Outage, ReactiveReading, Supplement
from quotepart.core.admin.columns import value_column
from quotepart.core.admin.facts import DetailAdmin
from quotepart.core.admin.lists import PeriodFilter


@admin.register(Outage)
class OutageAdmin(DetailAdmin):
    list_display = [
        "reference",
        "contract",
        value_column(Outage, "started_at"),
        value_column(Outage, "ended_at"),
        "cause",
    ]
    list_filter = ["cause", ("started_at", PeriodFilter)]
    search_fields = ["reference", "contract__reference"]
    fields = [
        "reference",
        "contract",
        "started_at",
        "ended_at",
        "cause",
        "announced_on",
        "announced_until",
    ]
    conditional_fields = dict.fromkeys(("announced_on", "announced_until"), "cause == 'works'")
    add_label = _("New outage")
    empty_hint = _("A recorded outage sets the curve's gap to zero, and may give a rebate.")


@admin.register(ReactiveReading)
class ReactiveReadingAdmin(DetailAdmin):
    list_display = [
        "contract",
        *(
            value_column(ReactiveReading, name)
            for name in ("month", "active_kwh", "reactive_kvarh")
        ),
    ]
    list_filter = [("month", PeriodFilter)]
    fields = ["contract", "month", "active_kwh", "reactive_kvarh"]
    add_label = _("New reading")
    empty_hint = _(
        "From November to March, enter each meter's two registers for the limited hours."
    )


@admin.register(Supplement)
class SupplementAdmin(DetailAdmin):
    list_display = [
        "reference",
        "contract",
        "type",
        value_column(Supplement, "starts_on"),
        value_column(Supplement, "ends_on"),
    ]
    list_filter = ["type"]
    fieldsets = [
        (None, {"fields": ["reference", "contract", "type", "starts_on", "ends_on"]}),
        (_("Yearly option"), {"fields": ["yearly_price"]}),
        (_("Backup supply"), {"fields": ["cell_value", "feeder_value", "other_substation"]}),
    ]
    add_label = _("New backup or option")
    empty_hint = _("Backup supplies and yearly options are billed by twelfths.")
