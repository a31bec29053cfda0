"""This module gives the label of each origin that a curve's value may have."""

from django.utils.translation import gettext_lazy as _

from quotepart.contracts.metering.rules.curve import Origin

ORIGIN_LABELS = {
    Origin.MEASURED: _("Measured"),
    Origin.MANUAL: _("Set by hand"),
    Origin.OUTAGE: _("Zero during an outage"),
    Origin.INTERPOLATED: _("Interpolated"),
    Origin.PREVIOUS_WEEK: _("Taken from the week before"),
    Origin.MISSING: _("Missing"),
}
