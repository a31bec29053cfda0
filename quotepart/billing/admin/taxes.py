"""This module holds the pages of the tax and account settings, and of foreign businesses."""

from collections import defaultdict
from typing import Any

from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES, CHARGE_KINDS, ChargeKind
from quotepart.billing.documents.mistaxed import describe_taxes, find_mistaxed_documents
from quotepart.billing.models import ForeignTreatment, TaxSetting
from quotepart.billing.models.issuer import read_office_currency, read_office_territory
from quotepart.billing.models.taxes import ALL_KINDS
from quotepart.billing.taxes import TaxTable
from quotepart.core import menu
from quotepart.core.admin.facts import DetailAdmin, FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.display import display_value
from quotepart.core.taxes import Exemption
from quotepart.core.text import Text, choose_wording

_MISTAXED_SHOWN = 200
_RATE = _("Rate (%)")


def _list_kinds_by_activity() -> list[tuple[Text, list[ChargeKind]]]:
    """Return the kinds of charge of the activities that the office chose."""
    hidden = menu.hidden_apps()
    own = {kind.code for activity in ACTIVITIES.values() for kind in activity.kinds}
    return [
        *(
            (activity.label, list(activity.kinds))
            for activity in ACTIVITIES.values()
            if not any(model._meta.app_label in hidden for model in activity.watches)  # type: ignore[attr-defined]
        ),
        (_("Discounts and roundings"), [it for it in CHARGE_KINDS.values() if it.code not in own]),
    ]


@admin.register(TaxSetting)
class TaxSettingAdmin(FactAdmin):
    list_display = ["scope", "currency", "valid_from", "tax_name", "rate", "account"]
    fieldsets = [
        (None, {"fields": ["kind", "currency", "valid_from", "vat_percent", "account"]}),
        (_("The tax"), {"fields": ["tax_name", "tax_account", "tax_number"]}),
    ]
    list_before_template = "billing/parts/mistaxed.html"
    list_after_template = "billing/parts/taxes.html"
    add_label = _("New setting")
    empty_hint = _("The defaults below apply. A manager can replace them from a date on.")

    @admin.display(description=_("kind of charge"), ordering="kind")
    def scope(self, setting: TaxSetting) -> Text:
        return setting.get_kind_display() or ALL_KINDS

    @admin.display(description=_RATE, ordering="vat_percent")
    def rate(self, setting: TaxSetting) -> Text:
        field: Any = self.opts.get_field("vat_percent")
        return display_value(setting, field) or _("no tax")

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, *args, **kwargs)
        if "kind" in form.base_fields:
            groups = [
                (label, [(it.code, it.label) for it in kinds])
                for label, kinds in _list_kinds_by_activity()
            ]
            stored = [(obj.kind, obj.get_kind_display())] if obj and obj.kind else []
            listed = {code for _label, kinds in groups for code, _kind in kinds}
            form.base_fields["kind"].choices = [
                ("", ALL_KINDS),
                *(it for it in stored if it[0] not in listed),
                *groups,
            ]
            form.base_fields["vat_percent"].label = _RATE
        return form

    def summary_label(self, obj: Any, field: models.Field) -> Text:
        return _RATE if field.name == "vat_percent" else field.verbose_name

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        url = reverse("admin:billing_foreigntreatment_changelist")
        return [Button(_("Foreign businesses"), url, "public"), *super().list_buttons(request)]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        territory, currency = read_office_territory(), read_office_currency()
        table, mistaxed = TaxTable(territory), find_mistaxed_documents()
        context = {
            "territory": choose_wording(territory.name),
            "currency": currency,
            "in_force": [
                (label, _group_by_treatment(kinds, table, currency))
                for label, kinds in _list_kinds_by_activity()[:-1]
            ],
            "mistaxed": mistaxed[:_MISTAXED_SHOWN],
            "mistaxed_count": len(mistaxed),
        }
        return super().changelist_view(request, context)

    def page_after_save(self, obj: TaxSetting) -> str:
        return self.url("changelist")


def _group_by_treatment(kinds: list[ChargeKind], table: TaxTable, currency: str) -> list[Any]:
    """Return each of today's taxes and accounts, with the labels of the kinds that take them."""
    groups = defaultdict(list)
    for kind in kinds:
        (taxes, account), problem = table.look_up(kind.code, currency, timezone.localdate())
        text = _("taxes to be entered") if problem else describe_taxes(taxes)
        groups[str(text), account].append(kind.label)
    return [(*treatment, labels) for treatment, labels in groups.items()]


@admin.register(ForeignTreatment)
class ForeignTreatmentAdmin(DetailAdmin):
    parent = "party"
    list_display = fields = ["party", "treatment"]
    search_fields = ["party__name", "party__reference"]
    add_label = _("Choose a tax treatment")
    empty_hint = _("The first taxed invoice of a business outside your territory waits for this.")

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, *args, **kwargs)
        field = form.base_fields.get("treatment")
        if field and not read_office_territory().has("reverse_charge"):
            field.choices = [it for it in field.choices if it[0] != Exemption.REVERSE_CHARGE]
        return form
