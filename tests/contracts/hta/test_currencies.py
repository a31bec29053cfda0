"""These tests cover contracts that are not in euros, and what keeps currencies apart."""

from datetime import date
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from quotepart.billing.models import Charge, Document
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.models import Claim, Compensation, Contract, Tariff
from quotepart.contracts.hta.quality.claims import propose_compensation
from quotepart.core.currency import Money
from tests.contracts.hta.test_grids import ADD, as_shown
from tests.support import bill, form_errors, load, page_text, pdf_text, plain, press, refusal, run

COLUMNS = "code,valid_from,structure,management,metering,power_prices,overrun_prices,energy_cents"
PRICES = "five,100000,50000,7001/7001/7001/7001/7001,333/333/333/333/333,6551/6551/6551/6551/6551"
CONTRACTS = "reference,party,point,starts_on,tariff,powers_kw,commissioned_on\n"
POWERS = "400/400/400/400/400"


@pytest.fixture
def mill(db):
    """Return the contract C of an Ivorian issuer, on a grid whose file names no currency."""
    load(
        issuer="name,address,city,country,vat_number,registration_number,payment_instructions\n"
        "Lagune,Plateau,Abidjan,CI,9900001A,CI-ABJ-2015-B-00001,Au guichet.",
        parties="reference,name,address,city,country,vat_number\n"
        "A,Huilerie,Yopougon,Abidjan,CI,9900002B",
        hta_tariffs=f"{COLUMNS}\nmt,2020-01-01,{PRICES}",
        hta_contracts=f"{CONTRACTS}C,A,P,2025-01-01,mt,{POWERS},2022-06-01",
    )
    return Contract.objects.get()


def test_a_contract_is_billed_in_whole_francs(mill, manager, clerk):
    load(
        hta_supplements="reference,contract,type,starts_on,yearly_price\n"
        "S,C,metering,2025-01-01,10000",
        hta_amendments="reference,contract,type,effective_on,powers_kw,requested_on,works_cost\n"
        "M,C,powers,2025-02-01,450/450/450/450/450,2025-01-10,100001",
        **{"curve-P": "timestamp,kw,minutes\n2025-01-01,401,44640"},
    )
    bill("--until", "2025-02-01")
    assert run("audit").err == ""

    charges = Charge.objects.all()
    assert {"hta.energy", "hta.overrun", "hta.overrun_rebate", "hta.service", "hta.works"} <= {
        each.kind for each in charges
    }
    for each in charges:
        assert (each.currency, each.amount % 1, bool(each.line_id)) == ("XOF", 0, True)
        assert "€" not in f"{each.explanation}{each.terms}"
    energy = charges.get(key="2025-01-01/curve/energy/0")
    assert "43 308 kWh × 65,51 F CFA = 2 837 107 F CFA" in plain(energy.explanation)
    for document in Document.objects.all():
        assert document.total == Money(int(document.total.amount), "XOF")
        assert "€" not in pdf_text(document.pdf.location.read_bytes())
        assert "€" not in page_text(manager.get(document.get_absolute_url()))

    claim = Claim.objects.create(
        reference="R",
        contract=mill,
        type="damage",
        occurred_on=date(2025, 1, 5),
        amount_claimed=9000,
        amount_agreed=7000,
    )
    propose_compensation(claim, date(2025, 1, 20), clerk.user)
    press(manager, Compensation.objects.get(), "approve", _confirmed="1")
    load(hta_tariffs="code,valid_from,management\nmt,2020-01-01,110000")
    run("recompute", "--until", "2025-02-01")
    assert "gestion (XOF/an)" in charges.pending().filter(kind="hta.management").first().cause
    award = charges.get(kind="hta.compensation")
    assert (award.amount, award.currency) == (-7000, "XOF")
    assert "€" not in award.explanation

    grid = Tariff.objects.get(code="mt")
    assert "Energy (hundredths of XOF/kWh)" in page_text(manager.get(grid.get_absolute_url()))
    for url in (
        *(each.get_absolute_url() for each in (mill, grid, claim, mill.amendments.get())),
        *("/hta/claim/", "/hta/claim/history/", "/hta/supplement/add/", ADD),
    ):
        assert "€" not in page_text(manager.get(url)), url


def test_advice_compares_only_the_tariffs_of_the_same_currency(mill, viewer):
    load(**{"curve-P": "timestamp,kw,minutes\n2025-01-01,100,525600"})
    assert [each.grid.code for each in advise(mill, date(2026, 1, 5)).options] == ["mt"]
    assert "€" not in page_text(viewer.get(f"{mill.get_absolute_url()}advice/"))


def test_currencies_are_kept_apart(mill, manager):
    assert set(Tariff.objects.exclude(code="mt").values_list("currency", flat=True)) == {"EUR"}
    assert "other grids of mt are in XOF" in refusal(
        hta_tariffs=f"{COLUMNS},currency\nmt,2026-01-01,{PRICES},EUR"
    )
    cause = "C is billed in XOF, so it cannot have the tariff"
    assert cause in refusal(hta_tariffs="code,valid_from,currency\nmt,2020-01-01,EUR")
    assert cause in refusal(hta_contracts="reference,tariff\nC,turpe-cu")
    assert cause in refusal(
        hta_amendments="reference,contract,type,effective_on,tariff\nT,C,tariff,2026-01-01,turpe-cu"
    )
    url = f"{Tariff.objects.get(code='mt').get_absolute_url()}change/"
    form = as_shown(manager.get(url)) | {"currency": "EUR"}
    assert cause in form_errors(manager.post(url, form))["currency"]

    with pytest.raises(TypeError, match="is in XOF"):
        Claim(contract=mill, amount_claimed=Money(10, "EUR"))
    suspension = "reference,contract,starts_on,reason,costs\nS,C,2025-03-01,Impayé,"
    assert "an amount in XOF has 0" in refusal(hta_suspensions=f"{suspension}10.50")
    assert "not that of XOF" in refusal(hta_suspensions=f"{suspension}10 €")
    load(
        hta_suspensions=f"{suspension}10",
        hta_contracts=f"{CONTRACTS}E,A,Q,2025-01-01,turpe-cu,{POWERS},",
    )
    assert "cannot move to a contract in EUR" in refusal(hta_suspensions="reference,contract\nS,E")


def test_a_new_grid_is_in_the_issuers_currency_unless_it_says_otherwise(mill, manager):
    assert as_shown(manager.get(ADD))["currency"] == "XOF"
    assert as_shown(manager.get(f"{ADD}?code="))["currency"] == "XOF"
    assert as_shown(manager.get(f"{ADD}?code=turpe-cu"))["currency"] == "EUR"
    in_euros = COLUMNS.replace("management", "Management (€/year)")
    assert "not that of XOF" in refusal(hta_tariffs=f"{in_euros}\nnew,2020-01-01,{PRICES}")
    load(hta_tariffs=f"{in_euros},currency\nnew,2020-01-01,{PRICES},EUR")
    # No contract has this grid, so its currency may still be put right.
    load(hta_tariffs="code,valid_from,currency\nnew,2020-01-01,XOF")

    exported = b"".join(manager.get("/hta/tariff/export/"))
    headings = (
        CalamineWorkbook.from_filelike(BytesIO(exported)).get_sheet_by_index(0).to_python()[0]
    )
    assert {"Management", "Currency"} <= set(headings)
    assert f"{Tariff.objects.count()} unchanged" in load(hta_tariffs=exported).out


def test_a_file_of_the_first_release_gives_euros(office):
    columns = COLUMNS.replace("management", "gestion (€/an)")
    load(hta_tariffs=f"{columns}\nold,2020-01-01,{PRICES}")
    assert Tariff.objects.get(code="old").currency == "EUR"
