import pytest

from tests.support import load


@pytest.fixture
def zone(office):
    """Load a PM of 100 dwellings and two sites. A took 10 % before anything was built."""
    load(
        ftth_zones="reference,name\nZ,Nord",
        ftth_pms="reference,zone,installed_on,covered_dwellings,commercial_on\nPM,Z,2020-03-10,100,2021-03-01",
        ftth_sites="reference,pm,installed_on,dwellings\nS1,PM,2020-05-04,10\nS2,PM,2020-05-04,30",
        ftth_engagements="reference,party,zone,received_on,rate_percent\nE1,A,Z,2020-01-06,10",
    )


@pytest.fixture
def billing(zone):
    """Set up the zone as if another system had billed it until July 2024."""
    load(issuer="bills_from\n2024-07-01")
