"""This module holds the pages of continuity commitments and voltage dips."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models import Commitment, Dip
from quotepart.core.admin.facts import DetailAdmin


@admin.register(Commitment)
class CommitmentAdmin(DetailAdmin):
    list_display = ["reference", "contract", "starts_on", "zone"]
    fieldsets = [
        (None, {"fields": ["reference", "contract", "starts_on", "zone", "has_changeover"]}),
        (
            _("Personalised commitment, if any"),
            {"fields": ["years", "max_long", "max_short", "max_together", "max_dips"]},
        ),
    ]
    reference_prefix = "CONTINUITE"
    add_label = _("New commitment")
    empty_hint = _("Give each site's zone, so that its outages are counted against a limit.")


@admin.register(Dip)
class DipAdmin(DetailAdmin):
    list_display = ["reference", "contract", "occurred_at", "depth_percent", "duration_ms"]
    fields = ["reference", "contract", "occurred_at", "depth_percent", "duration_ms"]
    search_fields = ["reference", "contract__reference"]
    reference_prefix = "CREUX"
    add_label = _("New voltage dip")
    empty_hint = _("Dips count only where a commitment sets their number.")
