"""Recording, correcting and removing a dated change in the browser."""

from datetime import date

import pytest

from quotepart.contracts.gas.models import Contract, ContractChange
from quotepart.core.models import EditRequest, Preferences
from tests.core.changes.conftest import changes_of
from tests.forms import submit
from tests.support import form_errors, load, page_text, press

QUESTION = "Is this a change or a correction?"


@pytest.fixture
def alone(manager):
    """The manager of a one-person office."""
    Preferences.objects.create(allows_self_approval=True)
    return manager


def send(client, url, **typed):
    """Send the form at that address as it is shown, with these values typed in."""
    form = client.get(url).context["adminform"].form
    shown = {it.name: it.value() for it in form if str(it.value()) not in ("None", "False")}
    sent = shown | {"_version": form.version, "_save": ""} | typed
    response = client.post(url, sent, follow=True)
    if "This change affects what was issued" in response.text:
        return submit(client, response, "Save and correct")
    return response


def edit(client, contract, **typed):
    return send(client, f"{contract.get_absolute_url()}change/", **typed)


def record(client, contract, **typed):
    return send(client, f"/gas/contractchange/add/?subject={contract.pk}", **typed)


def test_an_unbilled_fact_is_corrected_without_a_question(contract, clerk):
    assert QUESTION not in page_text(edit(clerk, contract, tariff="M"))
    assert (Contract.objects.get().tariff, changes_of(contract)) == ("M", {})


def test_editing_a_billed_fact_asks_what_is_meant_and_saves_nothing(billed, alone):
    text = page_text(edit(alone, billed, tariff="M", provisional_rate_cents=3))
    assert QUESTION in text
    assert "Tariff Tariff 3 → Tariff M" in text
    stored = Contract.objects.get()
    assert (stored.tariff, stored.provisional_rate_cents, changes_of(billed)) == ("3", 2, {})


def test_a_field_that_cannot_change_asks_nothing(billed, alone):
    edit(alone, billed, provisional_rate_cents=3)
    assert Contract.objects.get().provisional_rate_cents == 3


def test_the_answer_may_be_a_correction(billed, alone):
    edit(alone, billed, tariff="M", meaning="correction", changed_on="")
    assert (Contract.objects.get().tariff, changes_of(billed)) == ("M", {})


def test_the_answer_may_be_a_change_and_the_other_fields_are_corrected(billed, alone):
    typed = {"tariff": "M", "provisional_rate_cents": 3}
    page = edit(alone, billed, **typed, meaning="change", changed_on="01/03/2025")
    stored = Contract.objects.get()
    assert (stored.tariff, stored.provisional_rate_cents) == ("3", 3)
    assert changes_of(billed) == {"2025-03-01": {"tariff": "M"}}
    assert "01/03/2025 Tariff Tariff 3 → Tariff M" in page_text(page)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"changed_on": "01/03/2025"}, "Choose one of the two"),
        ({"meaning": "change", "changed_on": ""}, "Give the day of the change"),
        ({"meaning": "change", "changed_on": "02/03/2025"}, "only on the 1st of a month"),
        ({"meaning": "change", "changed_on": "01/03/2024"}, "cannot change before"),
        ({"meaning": "correction", "changed_on": "01/03/2025"}, "A correction has no day"),
    ],
)
def test_an_unclear_answer_saves_nothing(billed, alone, answer, cause):
    assert cause in page_text(edit(alone, billed, tariff="M", provisional_rate_cents=3, **answer))
    stored = Contract.objects.get()
    assert (stored.tariff, stored.provisional_rate_cents, changes_of(billed)) == ("3", 2, {})


def test_pages_show_todays_values(contract, clerk):
    record(clerk, contract, changed_on="01/02/2025", tariff="M")
    page = page_text(record(clerk, contract, changed_on="01/06/2025", tariff="4"))
    assert "Customer Société A Tariff Tariff M" in page
    assert "01/06/2025 To come Tariff Tariff M → Tariff 4" in page
    assert "G Société A Tariff M" in page_text(clerk.get("/gas/contract/?tariff__exact=M"))
    assert "G Société A" not in page_text(clerk.get("/gas/contract/?tariff__exact=3"))
    form = page_text(clerk.get(f"{contract.get_absolute_url()}change/"))
    assert "This is its first value. From 01/06/2025, it is: Tariff 4." in form
    question = page_text(edit(clerk, contract, tariff="5"))
    assert "Tariff, from 01/02/2025: Tariff M Tariff, from 01/06/2025: Tariff 4" in question


def test_a_change_is_corrected_and_removed(contract, clerk):
    record(clerk, contract, changed_on="01/02/2025", daily_readings="true")
    url = ContractChange.objects.get().get_absolute_url()
    send(clerk, f"{url}change/", changed_on="01/03/2025")
    assert changes_of(contract) == {"2025-03-01": {"daily_readings": True}}
    assert "01/02/2025 → 01/03/2025" in page_text(clerk.get(f"{url}history/"))
    assert clerk.post(f"{url}delete/", {"post": "yes"}).url == contract.get_absolute_url()
    assert changes_of(contract) == {}


def test_a_day_has_one_change_which_changes_something(contract, clerk):
    assert (
        "changes nothing"
        in form_errors(record(clerk, contract, changed_on="01/02/2025"))["__all__"]
    )
    record(clerk, contract, changed_on="01/02/2025", tariff="M")
    again = record(clerk, contract, changed_on="01/02/2025", tariff="4")
    assert "This exists already: G, 01/02/2025" in form_errors(again)["__all__"]
    record(clerk, contract, changed_on="01/03/2025", tariff="4")
    url = ContractChange.objects.last().get_absolute_url()
    moved = send(clerk, f"{url}change/", changed_on="01/02/2025")
    assert "This exists already: G, 01/02/2025" in form_errors(moved)["changed_on"]


def test_a_change_that_a_later_one_needs_cannot_be_removed(contract, clerk):
    load(gas_contracts="reference,tariff\nG,1")
    record(clerk, contract, changed_on="01/02/2025", tariff="M")
    record(clerk, contract, changed_on="01/03/2025", td_reduction_percent=2)
    url = f"{ContractChange.objects.first().get_absolute_url()}delete/"
    for response in (clerk.get(url), clerk.post(url, {"post": "yes"}, follow=True)):
        assert "G, from 01/03/2025: Tariff 1 has no reduction" in page_text(response)
    assert len(changes_of(contract)) == 2


@pytest.mark.parametrize("typed", [{"tariff": "M"}, {"td_reduction_percent": 0}])
def test_a_protected_value_waits_for_a_manager_at_every_step(billed, clerk, manager, typed):
    def approve():
        press(manager, EditRequest.objects.latest("pk"), "approve", _confirmed="")

    record(clerk, billed, changed_on="01/02/2025", **typed)
    assert "A change awaits approval" in page_text(clerk.get(billed.get_absolute_url()))
    assert changes_of(billed) == {}
    approve()
    url = ContractChange.objects.get().get_absolute_url()
    send(clerk, f"{url}change/", changed_on="01/03/2025")
    assert changes_of(billed) == {"2025-02-01": typed}
    approve()
    clerk.post(f"{url}delete/", {"post": "yes"})
    assert changes_of(billed) == {"2025-03-01": typed}
    approve()
    assert changes_of(billed) == {}


def test_the_edit_form_is_no_way_round_the_manager(billed, clerk):
    page = edit(clerk, billed, tariff="M", meaning="change", changed_on="01/03/2025")
    assert ("waits for a manager" in page_text(page), changes_of(billed)) == (True, {})


def test_a_viewer_records_nothing(contract, viewer):
    sent = {"subject": contract.pk, "changed_on": "01/02/2025", "tariff": "M"}
    assert viewer.post("/gas/contractchange/add/", sent).status_code == 403


def test_a_later_version_cannot_overwrite_the_first(contract):
    load(gas_contracts="reference,changed_on,tariff\nG,2025-02-01,M")
    with pytest.raises(TypeError, match="later version"):
        contract.as_of(date(2025, 2, 1)).save()
