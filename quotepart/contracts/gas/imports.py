"""This module declares the files from which gas tariffs, contracts and readings are imported."""

from quotepart.billing.api import ImportKind, register_import
from quotepart.contracts.gas import models

register_import(
    ImportKind(
        "gas_tariffs",
        models.Tariff,
        (
            *("tariff", "valid_from", "currency", "peak_cents", "winter_cents", "td_max_percent"),
            *("d_max_percent", "block_limits_m3", "block_cents"),
            *("fixed_monthly", "minimum_monthly", "is_historical", "source"),
        ),
        key=("tariff", "valid_from"),
    )
)
register_import(
    ImportKind(
        "gas_contracts",
        models.Contract,
        (
            *("reference", "party", "tariff", "starts_on", "ends_on", "daily_readings"),
            *("td_reduction_percent", "provisional_rate_cents"),
        ),
    )
)
register_import(
    ImportKind(
        "gas_readings",
        models.Reading,
        ("contract", "month", "volume_m3", "peak_day_m3"),
        key=("contract", "month"),
    )
)
