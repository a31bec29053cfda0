"""This package holds the stored facts about HTA contracts and their tariffs."""

from quotepart.contracts.hta.models.amendments import Amendment
from quotepart.contracts.hta.models.arrears import Limitation, Measure
from quotepart.contracts.hta.models.claims import Claim, Compensation
from quotepart.contracts.hta.models.contracts import Contract, ContractChange
from quotepart.contracts.hta.models.events import Outage, ReactiveReading, Supplement
from quotepart.contracts.hta.models.letters import Letter
from quotepart.contracts.hta.models.life import Ending, Mailing, Supply, Suspension
from quotepart.contracts.hta.models.quality import Commitment, Dip
from quotepart.contracts.hta.models.tariffs import IndexValue, PeakDay, Tariff

__all__ = [
    "Amendment",
    "Claim",
    "Commitment",
    "Compensation",
    "Contract",
    "ContractChange",
    "Dip",
    "Ending",
    "IndexValue",
    "Letter",
    "Limitation",
    "Mailing",
    "Measure",
    "Outage",
    "PeakDay",
    "ReactiveReading",
    "Supplement",
    "Supply",
    "Suspension",
    "Tariff",
]
