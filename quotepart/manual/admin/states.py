"""This module tells on which document each manual charge is."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from quotepart.billing.api import Charge, badge
from quotepart.core.templatetags.quotepart import link
from quotepart.manual.models import KIND_CODE, ManualCharge


def render_states(facts: Sequence[ManualCharge]) -> dict[int, str]:
    """Map each fact's id to a link to its latest document, or to a badge if it has none yet."""
    charges = Charge.objects.filter(
        kind=KIND_CODE,
        due_on__in={fact.due_on for fact in facts},
        key__in=[fact.key for fact in facts],
    )
    latest = {
        (charge.key, charge.party_id, charge.subject, charge.currency, charge.due_on): charge.line
        for charge in charges.select_related("line__document").order_by("pk")
    }
    return {
        fact.pk: link(line.document)
        if (
            line := latest.get((fact.key, fact.party_id, fact.contract, fact.currency, fact.due_on))
        )
        else badge(_("To issue"), "warn")
        for fact in facts
    }
