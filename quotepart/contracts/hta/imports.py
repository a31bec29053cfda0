"""This module registers the kinds of HTA file that staff can import."""

from quotepart.contracts.hta import models
from quotepart.core.imports.kinds import ImportKind, register

register(
    ImportKind(
        "hta_tariffs",
        models.Tariff,
        (
            *("code", "valid_from", "structure", "management", "metering", "power_prices"),
            *("overrun_prices", "ends_on", "energy_cents", "usage_price", "usage_exponent"),
            *("planned_overrun_cents", "reactive_cents", "reactive_hours", "outage_hours"),
            *("outage_percent", "outage_per_kw", "grouping_overhead", "grouping_underground"),
            *("backup_price", "cta", "source", "currency"),
        ),
        key=("code", "valid_from"),
    )
)
register(ImportKind("hta_peak_days", models.PeakDay, ("day", "hours"), key=("day",)))
register(
    ImportKind(
        "hta_indices", models.IndexValue, ("series", "year", "value"), key=("series", "year")
    )
)
register(
    ImportKind(
        "hta_contracts",
        models.Contract,
        (
            *("reference", "party", "point", "starts_on", "tariff", "powers_kw", "ends_on"),
            *("connection_kw", "meters", "peak_hours", "offpeak_hours"),
            *("grouped_points", "overhead_km", "underground_km", "payment_days", "balance_party"),
            *("commissioned_on", "distance_km", "curve_email", "curve_frequency"),
            *("loss_factor", "order_number", "site_address"),
        ),
    )
)
register(
    ImportKind(
        "hta_amendments",
        models.Amendment,
        (
            *("reference", "contract", "type", "effective_on", "powers_kw", "months", "tariff"),
            *("starts_at", "ends_at", "max_kw", "requested_on", "works_cost", "payment_days"),
            *("grouped_points", "overhead_km", "underground_km", "balance_party", "new_customer"),
        ),
        later_steps=("is_signed",),
    )
)
register(
    ImportKind(
        "hta_endings",
        models.Ending,
        ("reference", "contract", "type", "notified_on", "reason", "event_began_on"),
    )
)
register(
    ImportKind(
        "hta_suspensions",
        models.Suspension,
        ("reference", "contract", "starts_on", "reason", "ends_on", "costs", "resumption_costs"),
    )
)
register(
    ImportKind(
        "hta_limitations",
        models.Limitation,
        ("reference", "contract", "starts_on", "max_kw", "ends_on"),
    )
)
register(
    ImportKind(
        "hta_suppliers",
        models.Supply,
        ("reference", "contract", "supplier", "starts_on", "ends_on"),
    )
)
register(
    ImportKind(
        "hta_commitments",
        models.Commitment,
        (
            *("reference", "contract", "starts_on", "zone", "has_changeover", "years"),
            *("max_long", "max_short", "max_together", "max_dips"),
        ),
    )
)
register(
    ImportKind(
        "hta_dips",
        models.Dip,
        ("reference", "contract", "occurred_at", "depth_percent", "duration_ms"),
    )
)
register(
    ImportKind(
        "hta_supplements",
        models.Supplement,
        (
            *("reference", "contract", "type", "starts_on", "ends_on", "yearly_price"),
            *("cell_value", "feeder_value", "other_substation"),
        ),
    )
)
register(
    ImportKind(
        "hta_outages",
        models.Outage,
        (
            "reference",
            "contract",
            "started_at",
            "ended_at",
            "cause",
            "announced_on",
            "announced_until",
        ),
    )
)
register(
    ImportKind(
        "hta_reactive",
        models.ReactiveReading,
        ("contract", "month", "active_kwh", "reactive_kvarh"),
        key=("contract", "month"),
    )
)
