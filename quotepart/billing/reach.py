"""This module keeps the former name of `impact`, which tariffs of the first release import."""

from quotepart.billing.impact import Reach, from_day, from_start_or_end, if_added

__all__ = ["Reach", "from_day", "from_start_or_end", "if_added"]
