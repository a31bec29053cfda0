from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.events import Outage, ReactiveReading, Supplement
from quotepart.contracts.hta.models.tariffs import IndexValue, PeakDay, Tariff

__all__ = ["Contract", "IndexValue", "Outage", "PeakDay", "ReactiveReading", "Supplement", "Tariff"]
