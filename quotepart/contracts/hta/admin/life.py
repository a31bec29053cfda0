"""This module holds the pages of notices, terminations, suspensions and suppliers."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.admin.currency_labels import SumsAdmin
from quotepart.contracts.hta.admin.letters import LetterPages
from quotepart.contracts.hta.models import Ending, Supply, Suspension
from quotepart.core.admin.facts import DetailAdmin


@admin.register(Ending)
class EndingAdmin(LetterPages, DetailAdmin):
    list_display = ["reference", "contract", "type", "notified_on"]
    fields = ["reference", "contract", "type", "event_began_on", "notified_on", "reason"]
    conditional_fields = {"event_began_on": "type == 'force_majeure'"}
    page_template = "hta/ending.html"
    reference_prefix = "FIN"
    add_label = _("New notice or termination")
    empty_hint = _("Without notice, a contract renews each year after its first three.")


@admin.register(Suspension)
class SuspensionAdmin(LetterPages, SumsAdmin, DetailAdmin):
    list_display = ["reference", "contract", "starts_on", "ends_on"]
    fields = [
        "reference",
        "contract",
        "starts_on",
        "ends_on",
        "reason",
        "costs",
        "resumption_costs",
    ]
    page_template = "hta/suspension.html"
    reference_prefix = "SUSPENSION"
    add_label = _("New suspension")
    empty_hint = _("A suspension stops the monthly bill, and its costs are invoiced apart.")


@admin.register(Supply)
class SupplyAdmin(DetailAdmin):
    list_display = ["reference", "contract", "supplier", "starts_on"]
    list_select_related = ["contract", "supplier"]
    autocomplete_fields = ["contract", "supplier"]
    fields = ["reference", "contract", "supplier", "starts_on", "ends_on"]
    reference_prefix = "FOURNITURE"
    add_label = _("New supplier")
    empty_hint = _("Record the suppliers that each customer declares.")
