"""This module declares the kinds of gas charges, and the invoice that they are printed on."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import ChargeKind, Layout

_INVOICE = Layout("gas", "Équilibrage et distribution de gaz naturel", is_per_scope=True)

BALANCING = ChargeKind("gas.balancing", _("Load balancing"), _INVOICE)
DISTRIBUTION = ChargeKind("gas.distribution", _("Gas distribution"), _INVOICE)
REDUCTION = ChargeKind("gas.reduction", _("Reduction on distribution"), _INVOICE)
MINIMUM = ChargeKind("gas.minimum", _("Top-up to the monthly minimum"), _INVOICE)
FIXED = ChargeKind("gas.fixed", _("Fixed gas charge"), _INVOICE)
ALL_KINDS = (BALANCING, DISTRIBUTION, REDUCTION, MINIMUM, FIXED)
