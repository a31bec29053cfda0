"""This module holds the base pages of a tariff's yearly indices."""

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import FactAdmin


class YearlyIndexAdmin(FactAdmin):
    list_display = ["year", "series", "value"]
    list_filter = ["series"]
    fields = ["series", "year", "value"]
    add_label = _("New value")

    def page_after_save(self, obj: Model) -> str:
        return self.url("changelist")
