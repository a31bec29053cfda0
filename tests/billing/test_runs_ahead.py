"""A run that is computed ahead keeps what it finds about the days to come to itself."""

from datetime import date

import pytest

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.ledger.notices import MAX_NOTICES
from quotepart.billing.models import Party
from quotepart.contracts.gas.models import Contract
from tests.contracts.hta.conftest import TARIFFS
from tests.forms import submit
from tests.payments.support import on
from tests.support import attempt, load, page_text, run, work

DRAFTS, PROBLEMS = "/billing/document/drafts/", "/billing/notice/"
NO_READING = "G has no reading for 03/2026"


@pytest.fixture(autouse=True)
def _in_march():
    with on("2026-03-10"):
        yield


@pytest.fixture
def gas(office):
    load(
        gas_tariffs="tariff,valid_from,currency,peak_cents,winter_cents,block_cents\n"
        "1,2026-01-01,EUR,182,711.5,10",
        gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\nG,A,1,2026-02-01,2",
        gas_readings="contract,month,volume_m3\nG,2026-02,100",
    )
    run("recompute")


def compute_ahead(client, until):
    submit(client, client.get(DRAFTS, {"until": until}), "Compute them")
    work()
    return page_text(client.get(DRAFTS, {"until": until}))


def test_only_the_run_shows_the_problems_of_an_unfinished_month(gas, clerk):
    text = compute_ahead(clerk, "2026-04-01")
    assert NO_READING in text
    assert "A problem may hold amounts back" in text
    objects = (Contract.objects.get(), Party.objects.get(reference="A"))
    for url in ("/", PROBLEMS, DRAFTS, *(each.get_absolute_url() for each in objects)):
        assert NO_READING not in page_text(clerk.get(url)), url
    tasks = {str(task.label): task.number for task in clerk.get("/").context["tasks"]}
    assert tasks["Problems"] == 0


def test_a_problem_shows_everywhere_once_its_day_comes(gas, clerk, sign_in):
    compute_ahead(clerk, "2026-04-01")
    with on("2026-04-01"):
        for url in ("/", PROBLEMS):
            assert NO_READING in page_text(sign_in("viewer").get(url))


def test_the_command_reports_the_problems_up_to_the_day_that_it_was_given(gas, viewer):
    result = attempt("recompute", "--until", "2026-04-01")
    assert not result.ok
    assert NO_READING in result.err
    assert NO_READING not in page_text(viewer.get("/"))


def test_a_point_that_is_not_due_yet_is_not_counted_as_lacking_a_supplier(office, clerk):
    load(
        levy_points="reference,voltage,starts_on,power_kva\n"
        "OLD,low,2026-01-01,9\nNEW,low,2026-03-01,9"
    )
    work()
    attempt("recompute")
    assert "no supplier to bill: 2" in compute_ahead(clerk, "2026-04-01")
    text = page_text(clerk.get(PROBLEMS))
    assert "no supplier to bill: 1" in text
    assert "no supplier to bill: 2" not in text


@pytest.mark.parametrize(("ends_on", "is_shown"), [("2026-04-01", True), ("2026-07-01", False)])
def test_the_warning_that_a_grid_runs_out_keeps_to_today(office, clerk, ends_on, is_shown):
    load(hta_tariffs=TARIFFS)
    load(
        hta_tariffs=f"code,valid_from,ends_on\nflat,2020-01-01,{ends_on}",
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nC,A,P,2026-03-01,flat,400",
    )
    run("recompute")
    assert ("runs out" in page_text(clerk.get("/"))) == is_shown
    assert "runs out" in compute_ahead(clerk, "2026-05-01")
    assert ("runs out" in page_text(clerk.get("/"))) == is_shown


def test_problems_to_come_do_not_crowd_out_the_warnings_of_today(tariff, clerk):
    tariff.findings = [
        BillingWarning("The index is old.", "/"),
        *(Problem(f"Enter {it}.", "/", (), date(2026, 4, 1)) for it in range(MAX_NOTICES + 5)),
    ]
    run("recompute")
    compute_ahead(clerk, "2026-04-01")
    text = page_text(clerk.get("/"))
    assert "The index is old." in text
    assert "more will show" not in text
