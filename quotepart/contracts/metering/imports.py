"""This module registers the imports of load curves and of values set by hand."""

from django.utils.translation import gettext_lazy as _

from quotepart.contracts.metering.models import Correction, CurveMonth, Point
from quotepart.contracts.metering.reading.files import load_curves
from quotepart.contracts.metering.reading.layout import UNITS
from quotepart.core.imports.kinds import ImportKind, Option, register
from quotepart.core.tables.limits import MEGABYTE

register(
    ImportKind(
        "curve",
        CurveMonth,
        fields=(),
        title=_("Load curves"),
        hint=_(
            "Enedis files as they come, or a timestamp and a value headed W, kW, Wh or kWh. "
            "A zip may hold many."
        ),
        aliases=("courbe", "curves", "courbes", "enedis", "r63"),
        options=(
            Option(
                "point",
                _("Point, for a curve that does not name it"),
                lambda: Point.objects.values_list("reference", "reference"),
            ),
            Option("unit", _("Unit of a curve"), lambda: [(unit, unit) for unit in UNITS.values()]),
            Option(
                "stamps",
                _("Stamps of a curve"),
                lambda: [("start", _("Start of the step")), ("end", _("End of the step"))],
            ),
        ),
        max_bytes=1000 * MEGABYTE,
        load=load_curves,
        listed_with=Point,
        # Curves are loaded after the contracts, which tell whether its powers are plausible.
        comes_last=True,
    )
)
register(
    ImportKind(
        "manual_values",
        Correction,
        ("point", "starts_at", "ends_at", "kw", "reason"),
        key=("point", "starts_at"),
        comes_last=True,
    )
)
