"""These tests cover entering a new grid, and the warnings about what it no longer bills."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest

from quotepart.contracts.hta.models import Tariff
from quotepart.contracts.hta.rules import tariff as rules
from tests.support import form_errors, load, page_text, run

ADD = "/hta/tariff/add/"
ONE = Decimal(1)
FULL = rules.Grid(
    code="full",
    valid_from=date(2025, 1, 1),
    structure="five",
    management=ONE,
    metering=ONE,
    power_prices=(ONE,) * 5,
    overrun_prices=(ONE,) * 5,
    energy_cents=(ONE,) * 5,
    reactive_cents=ONE,
    outage_hours=5,
    outage_per_kw=ONE,
    backup_price=ONE,
    cta=True,
)
WITHOUT_CTA = """
    code,valid_from,structure,management,metering,power_prices,overrun_prices,energy_cents
    turpe-cu,2027-08-01,five,1,1,1/1/1/1/1,1/1/1/1/1,1/1/1/1/1
"""
CONTRACT = "reference,party,point,starts_on,tariff,powers_kw\nC,A,P,{},turpe-cu,1/1/1/1/1"


@pytest.mark.parametrize(
    ("changes", "dropped"),
    [
        ({"management": Decimal(2), "usage_price": ONE}, []),
        ({"cta": False, "reactive_cents": None}, ["reactive_cents", "cta"]),
        ({"metering": Decimal(0)}, ["metering"]),
        ({"energy_cents": (ONE, ONE, ONE, ONE, Decimal(0))}, ["energy_cents"]),
        ({"outage_per_kw": None}, ["outage_rebate"]),
        ({"outage_per_kw": None, "outage_percent": ONE}, []),
        ({"backup_price": None}, ["backup_price"]),
    ],
)
def test_what_a_grid_no_longer_bills(changes, dropped):
    assert rules.find_dropped_prices(FULL, replace(FULL, **changes)) == dropped


def test_no_shipped_grid_drops_a_price(db):
    for code in Tariff.structures():
        grids = sorted(Tariff.grids(code=code), key=lambda grid: grid.valid_from)
        assert not any(rules.find_dropped_prices(*pair) for pair in pairwise(grids))


def as_shown(response):
    """Return what a browser would send if nothing were touched."""
    sent = {}
    for tag in re.findall(r"<input[^>]*>", response.text):
        attributes = dict(re.findall(r'([\w-]+)="([^"]*)"', tag))
        if "name" in attributes and ("checkbox" not in tag or " checked" in tag):
            default = "on" if "checkbox" in tag else ""
            sent[attributes["name"]] = attributes.get("value", default)
    for name, options in re.findall(r'<select name="(\w+)"(.*?)</select>', response.text, re.S):
        sent[name] = "".join(re.findall(r'value="([^"]*)" selected', options))
    return sent


def follow_new_grid(manager, url):
    link = re.search(rf'href="({ADD}[^"]*)"', manager.get(url).text)[1]
    return manager.get(link)


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("origin", ["an old grid", "the filtered list", "the list"])
def test_a_new_grid_starts_as_a_copy_of_the_last(sign_in, origin, language):
    manager = sign_in("manager", language)
    url, code = {
        "an old grid": (
            Tariff.objects.filter(code="turpe-lu").last().get_absolute_url(),
            "turpe-lu",
        ),
        "the filtered list": ("/hta/tariff/?code=turpe-lu", "turpe-lu"),
        "the list": ("/hta/tariff/", "turpe-cu"),
    }[origin]
    last = max(Tariff.grids(code=code), key=lambda grid: grid.valid_from)
    form = as_shown(follow_new_grid(manager, url))
    assert manager.post(ADD, form | {"power_prices_1": "7,5"}).status_code == 302

    (new,) = Tariff.grids(code=code, valid_from=last.ends_on)
    prices = (last.power_prices[0], Decimal("7.5"), *last.power_prices[2:])
    assert new == replace(last, valid_from=last.ends_on, ends_on=None, power_prices=prices)
    assert new.cta


def test_a2_and_its_weights_replace_copied_power_prices_but_not_typed_ones(sign_in):
    manager = sign_in("manager", "fr")
    weights = {f"weights_{index}": "1" for index in range(5)}
    form = as_shown(manager.get(ADD)) | weights | {"a2": "9"}
    assert "a2" in form_errors(manager.post(ADD, form | {"power_prices_0": "3"}))
    manager.post(ADD, form)
    assert Tariff.objects.first().power_prices == "9/9/9/9/9"


def test_an_empty_box_is_refused_and_those_of_other_structures_are_ignored(manager):
    form = as_shown(manager.get(ADD))
    refused = manager.post(ADD, form | {"energy_cents_2": ""})
    assert "each class" in form_errors(refused)["energy_cents"]
    assert as_shown(refused)["energy_cents_3"] == form["energy_cents_3"]
    assert manager.post(ADD, form | {"energy_cents_7": "3"}).status_code == 302


def test_a_new_tariff_can_start_from_an_empty_form(manager):
    assert as_shown(manager.get(f"{ADD}?code="))["power_prices_0"] == ""


def test_a_form_that_drops_the_cta_warns_on_the_grid_and_in_the_ledger(office, manager):
    load(hta_contracts=CONTRACT.format("2026-12-01"))
    form = as_shown(manager.get(ADD))
    del form["cta"]
    warning = "no longer bills what the previous one did: the CTA."
    assert warning in page_text(manager.post(ADD, form | {"_confirmed": ""}, follow=True))
    assert warning in run("recompute", "--until", "2026-12-01").err


def test_an_import_without_the_cta_column_warns_until_it_is_fixed(office):
    load(hta_contracts=CONTRACT.format("2026-12-01"))
    run("recompute", "--until", "2026-12-01")
    load(hta_tariffs=WITHOUT_CTA)
    warning = run("recompute", "--until", "2026-12-01").err
    for words in ("turpe-cu", "01/08/2027", "the CTA", "reactive energy", "the outage rebate"):
        assert words in warning
    load(hta_tariffs="code,valid_from,cta\nturpe-cu,2027-08-01,yes")
    assert "CTA" not in run("recompute", "--until", "2026-12-01").err


def test_a_grid_that_never_bills_a_contract_gives_it_no_warning(office):
    load(
        hta_tariffs=WITHOUT_CTA.replace("2027-08-01", "2022-01-01"),
        hta_contracts=CONTRACT.format("2026-12-01"),
    )
    assert run("recompute", "--until", "2026-12-01").err == ""
