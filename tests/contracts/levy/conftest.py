import pytest

from tests.support import load


@pytest.fixture
def brussels(office):
    load(
        levy_points="""
            reference,voltage,starts_on,power_kva,protection,rating_a,wiring,customer
            L1,low,2024-01-01,9.2,,,,
            L2,low,2024-01-01,,breaker,40,1x230,
            L3,low,2024-01-01,,fuse,250,3x230,
            H1,high,2024-01-01,400,,,,C
        """,
        levy_suppliers="point,party,starts_on\n"
        + "\n".join(f"{point},A,2024-01-01" for point in ("L1", "L2", "L3", "H1")),
    )
