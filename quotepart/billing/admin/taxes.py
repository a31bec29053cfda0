"""This module holds the pages of the VAT and account settings."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import CHARGE_KINDS
from quotepart.billing.models import TaxSetting
from quotepart.billing.taxes import TaxTable
from quotepart.core.admin.facts import FactAdmin


@admin.register(TaxSetting)
class TaxSettingAdmin(FactAdmin):
    list_display = ["kind", "currency", "valid_from", "vat_percent", "account"]
    fields = ["kind", "currency", "valid_from", "vat_percent", "account"]
    list_after_template = "billing/parts/taxes.html"
    add_label = _("New setting")
    empty_hint = _("The defaults below apply. A manager can replace them from a date on.")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"currency": "EUR", **super().get_changeform_initial_data(request)}

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        table, today = TaxTable(), timezone.localdate()
        in_force = [
            (kind, table.treatment(code, "EUR", today)) for code, kind in CHARGE_KINDS.items()
        ]
        return super().changelist_view(request, {"in_force": in_force})

    def page_after_save(self, obj: TaxSetting) -> str:
        return self.url("changelist")
