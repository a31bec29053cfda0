import pytest

from quotepart.contracts.hta.models import Contract
from tests.support import load

# Round prices: a kW costs 1 € a month, and only the flat tariff bills energy.
TARIFFS = """
    code,valid_from,structure,management,metering,power_prices,overrun_prices,energy_cents,usage_price,usage_exponent,outage_hours,outage_percent,grouping_overhead
    five,2020-01-01,five,0,0,12/12/12/12/12,1/1/1/1/1,0/0/0/0/0,,,6,2,6
    flat,2020-01-01,flat,0,0,12,1,,86.40,0.690,,,
"""


@pytest.fixture
def site(office):
    """Return contract C, of 400 kW from 2025, which draws 100 kW throughout that year."""
    load(
        hta_tariffs=TARIFFS,
        hta_contracts="""
            reference,party,point,starts_on,tariff,powers_kw,connection_kw,commissioned_on
            C,A,P,2025-01-01,five,400/400/400/400/400,450,2022-06-01
        """,
        **{"curve-P": "timestamp,kw,minutes\n2025-01-01,100,525600"},
    )
    return Contract.objects.get()
