"""The quantity and price of a line, and the rate and account that a key carries."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from quotepart.billing.models import Charge
from quotepart.billing.taxes import Override
from quotepart.manual.rules import AMOUNT_LIMIT, split_total


def test_a_quantity_is_shown_only_if_its_price_is_exact():
    assert split_total(Decimal(-135), Decimal(3)) == (3, -45)
    assert split_total(Decimal(100), Decimal(3)) == (1, 100)
    assert split_total(Decimal(10**9), Decimal("0.001")) == (1, 10**9)


@given(
    st.decimals(1 - AMOUNT_LIMIT, AMOUNT_LIMIT - 1, places=2),
    st.decimals("0.001", 999_999, places=3) | st.sampled_from([2, 8, 25]).map(Decimal),
)
def test_a_line_always_multiplies_out_to_its_total(total, quantity):
    shown, price = split_total(total, quantity)
    assert (shown * price, shown in (1, quantity), price) == (total, True, round(price, 6))


@given(
    st.none().map(Override)
    | st.decimals(0, 100, places=3).map(Override)
    | st.just(Override(None, True)),
    st.sampled_from(["", "704", "7088A"]),
)
def test_a_key_gives_back_its_override(taxes, account):
    override = taxes._replace(account=account)
    key = override.add_to_key("12/")
    assert Override.read(Charge(kind="manual.charge", key=key)) == override
    assert Override.read(Charge(kind="gas.fixed", key=key)) is None
