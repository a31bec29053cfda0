"""This module holds the pages of power limitations and of measures for non-payment."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Limitation, Measure
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.facts import DetailAdmin


@admin.register(Limitation)
class LimitationAdmin(DetailAdmin):
    list_display = ["reference", "contract", "max_kw", "starts_on"]
    fields = ["reference", "contract", "starts_on", "ends_on", "max_kw"]
    reference_prefix = "LIMITATION"
    add_label = _("New limitation")
    empty_hint = _("A limitation follows a formal notice that was paid only in part.")


@admin.register(Measure)
class MeasureAdmin(ProposalAdmin):
    list_display = ["reference", "contract", "type", "state"]
    list_filter = ["approval"]
    list_select_related = ["contract"]
    fields = ["contract", "notice", "type", "unpaid", "max_kw"]
    consequence = _("Approving records the measure on the contract, from today.")
    empty_hint = _("A measure is proposed ten working days after a formal notice is received.")
