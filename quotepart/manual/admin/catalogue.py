"""This module holds the pages of the catalogue."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import FactAdmin
from quotepart.manual.models import CatalogueItem


@admin.register(CatalogueItem)
class CatalogueItemAdmin(FactAdmin):
    list_display = ["label", "price", "vat_percent", "is_untaxed", "account"]
    search_fields = ["label"]
    fieldsets = [
        (None, {"fields": ["label", "price", "currency"]}),
        (_("Taxes and accounts"), {"fields": ["vat_percent", "is_untaxed", "account"]}),
    ]
    add_label = _("New item")
    empty_hint = _("A manager lists your usual fees here, so that nobody has to retype them.")

    def page_after_save(self, obj: CatalogueItem) -> str:
        return self.url("changelist")
