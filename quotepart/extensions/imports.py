"""This module declares the files that import extensions, connections and domestic powers."""

from quotepart.core.imports.kinds import ImportKind, register
from quotepart.extensions.models import Connection, DomesticPower, Extension

register(
    ImportKind("domestic_powers", DomesticPower, ("valid_from", "power_kva"), key=("valid_from",))
)
register(
    ImportKind(
        "extensions",
        Extension,
        (
            "reference",
            "length_m",
            "cost",
            "currency",
            "completed_on",
            "parent",
            "parent_offset_m",
            "excluded_cost",
            "reinforces",
            "reinforces_from_m",
        ),
    )
)
register(
    ImportKind(
        "connections",
        Connection,
        (
            "reference",
            "party",
            "extension",
            "connected_on",
            "category",
            "offset_m",
            "power_kva",
            "funds_extension",
            "standalone_cost",
            "funded_reinforcement",
            "rank_in_day",
        ),
    )
)
