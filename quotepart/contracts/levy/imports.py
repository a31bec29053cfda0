"""This module declares the files from which the levy's facts are imported."""

from quotepart.contracts.levy import models
from quotepart.core.imports.kinds import ImportKind, register

register(ImportKind("levy_years", models.Year, ("year", "coefficient", "source"), key=("year",)))
register(
    ImportKind(
        "levy_points",
        models.Point,
        (
            *("reference", "voltage", "starts_on", "ends_on", "power_kva", "connection_kva"),
            *("protection", "rating_a", "wiring", "traction", "customer", "address"),
        ),
    )
)
register(
    ImportKind(
        "levy_suppliers",
        models.Supply,
        ("point", "party", "starts_on", "ends_on"),
        key=("point", "starts_on"),
    )
)
register(
    ImportKind(
        "levy_announcements",
        models.Announcement,
        ("point", "received_on", "reason", "power_kva", "effective_on"),
        key=("point", "received_on", "reason"),
        optional_key=("reason",),
    )
)
register(
    ImportKind(
        "levy_peaks",
        models.Peak,
        ("point", "month", "peak_kva", "peak_kw", "cos_phi"),
        key=("point", "month"),
    )
)
