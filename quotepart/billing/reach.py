"""The former name of `impact`, which tariffs written for the first release import."""

from quotepart.billing.impact import Reach, from_day, from_start_or_end, if_added

__all__ = ["Reach", "from_day", "from_start_or_end", "if_added"]
