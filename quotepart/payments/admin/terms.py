"""This module holds the pages of payment terms, mandates, rates and waivers."""

from typing import Any

from django.contrib import admin
from django.forms import model_to_dict
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models.issuer import read_office_territory
from quotepart.core.admin.facts import DetailAdmin, FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.payments.models import Agreement, Euribor, LateTerms, Mandate, Waiver
from quotepart.payments.sepa import sepa_files


@admin.register(Agreement)
class AgreementAdmin(FactAdmin):
    list_display = ["party", "contract", "starts_on", "method", "days", "addressee"]
    list_filter = ["method"]
    list_select_related = autocomplete_fields = ["party", "addressee"]
    search_fields = ["party__name", "party__reference", "contract"]
    fieldsets = [
        (None, {"fields": ["party", "contract", "starts_on", "method", "days"]}),
        (_("Third party"), {"fields": ["addressee", "capacity"]}),
    ]
    page_template = "payments/agreement.html"
    add_label = _("New payment terms")
    empty_hint = _("Without terms, a party gets its own invoices and pays them by transfer.")

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        for_debits = [
            Button(_("Mandates"), reverse("admin:payments_mandate_changelist"), "signature"),
            Button("Euribor", reverse("admin:payments_euribor_changelist"), "show_chart"),
        ]
        return [*(for_debits if sepa_files.is_used() else []), *super().list_buttons(request)]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if sepa_files.is_used() or (obj and obj.method == Agreement.Method.DEBIT):
            return self.fieldsets
        return [(None, {"fields": ["party", "contract", "starts_on"]}), *self.fieldsets[1:]]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        payer, day = obj.addressee if obj.has_delegate else obj.party, timezone.localdate()
        is_debit = obj.method == Agreement.Method.DEBIT
        lacks_mandate = is_debit and not Mandate.in_force([payer.pk], max(day, obj.starts_on))
        return super().page_context(request, obj) | {"lacks_mandate": lacks_mandate and payer}

    def summary_value(self, obj: Any, field: Any) -> str:
        is_moot = field.name == "capacity" and not obj.addressee
        return "" if is_moot else super().summary_value(obj, field)


@admin.register(Mandate)
class MandateAdmin(DetailAdmin):
    parent = "party"
    list_display = ["reference", "party", "signed_on", "revoked_on"]
    search_fields = ["reference", "party__name"]
    fields = ["reference", "party", "iban", "signed_on", "revoked_on"]
    add_label = _("New mandate")
    empty_hint = _("A direct debit needs the debtor's signed mandate.")


@admin.register(Euribor)
class EuriborAdmin(FactAdmin):
    list_display = fields = ["month", "rate_percent"]
    add_label = _("New value")
    empty_hint = _("A debit at other than 30 days needs the rate of the month before each quarter.")


@admin.register(LateTerms)
class LateTermsAdmin(FactAdmin):
    list_display = fields = [
        "valid_from",
        "currency",
        "legal_percent",
        "multiple",
        "minimum",
        "recovery_fee",
    ]
    page_template = "payments/late_terms.html"
    add_label = _("New late payment terms")
    empty_hint = _("No late payment terms are entered, so no interest is charged.")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """Start from the latest terms, but not from a multiple that the law forbids."""
        latest = LateTerms.objects.first()
        kept = model_to_dict(latest, self.get_fields(request)[1:]) if latest else {}
        if latest and latest.find_legal_warning(read_office_territory()):
            del kept["multiple"]
        return kept | {"valid_from": timezone.localdate()}

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*self.fields, *(["ecb_percent"] if read_office_territory().public_buyers else [])]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        warning = obj.find_legal_warning(read_office_territory())
        return super().page_context(request, obj) | {"legal_warning": warning}


@admin.register(Waiver)
class WaiverAdmin(DetailAdmin):
    parent = "document"
    list_display = fields = ["document", "reason"]
    search_fields = ["document__number"]
    add_label = _("Waive the penalties")
    empty_hint = _("A manager can waive an invoice's penalties from its page.")
