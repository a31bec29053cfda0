"""A setting that names its tax carelessly must not tax a charge twice."""

import pytest

from quotepart.billing.documents.output.einvoice import is_electronic
from tests.billing.territories.support import issue, open_office, taxes_of
from tests.support import load, refusal

pytestmark = pytest.mark.django_db
SETTING = "valid_from,vat_percent,tax_name"


@pytest.mark.parametrize(
    ("code", "rows", "taxes"),
    [
        ("BE", ["2020-01-01,6,T.V.A."], {"TVA": "6"}),
        ("BE", ["2020-01-01,6,BTW"], {"TVA": "6"}),
        ("QC", ["2020-01-01,5,GST", "2020-01-01,10,qst"], {"TPS": "5", "TVQ": "10"}),
        ("CH", ["2020-01-01,7.7,", "2024-01-01,8.1,tva"], {"TVA": "8.1"}),
        ("CI", ["2020-01-01,5,AIRSI", "2024-01-01,2,Airsi"], {"AIRSI": "2", "TVA": "18"}),
    ],
)
def test_another_spelling_is_the_same_tax(code, rows, taxes):
    open_office(code)
    load(tax_settings="\n".join([SETTING, *rows]))
    assert {name: percent for name, percent, _tax in taxes_of(issue())} == taxes


@pytest.mark.parametrize("cells", ["TPS+TVQ,CAD", "TVQ,CAD", ",USD"])
def test_a_combined_rate_is_refused_under_any_name(cells):
    open_office("QC")
    assert "combined rate" in refusal(tax_settings=f"{SETTING},currency\n2020-01-01,14.975,{cells}")


def test_one_tax_has_one_rate_a_day():
    open_office("BE")
    load(tax_settings=f"{SETTING}\n2020-01-01,6,")
    assert "another rate" in refusal(tax_settings=f"{SETTING}\n2020-01-01,12,TVA")


def test_both_sides_have_one_rate_whether_or_not_it_is_named():
    open_office("CI")
    load(tax_settings=f"kind,{SETTING}\nextension.contribution,2020-01-01,18,")
    other_side = f"kind,{SETTING}\nextension.droit_de_suite,2020-01-01,9,TVA"
    assert "the same rate on both sides" in refusal(tax_settings=other_side)


def test_the_revenue_account_may_be_on_any_setting_of_the_day():
    open_office("QC")
    rows = "gas.distribution,2020-01-01,5,TPS,706100\ngas.distribution,2020-01-01,9.975,TVQ,"
    load(tax_settings=f"kind,{SETTING},account\n{rows}")
    assert issue().lines.get().account == "706100"


def test_a_second_tax_leaves_no_xml_even_at_a_rate_of_zero():
    open_office("BE")
    load(tax_settings=f"{SETTING}\n2020-01-01,0,Accise")
    assert not is_electronic(issue())


@pytest.mark.parametrize("column", ["tax_account", "tax_number"])
def test_a_taxs_details_without_its_rate_do_not_remove_it(column):
    open_office("CI")
    assert "Give the rate too" in refusal(tax_settings=f"valid_from,{column}\n2020-01-01,4431")
