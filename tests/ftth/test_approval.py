import re

import pytest
from django.utils import timezone
from lxml import html

from quotepart.billing.models import Charge, Party
from quotepart.core.models import Preferences
from quotepart.ftth.models import Engagement, Zone
from tests.support import by_kind, form_errors, load, page_text, press, refusal, run, work

ADD = "/ftth/engagement/add/"


@pytest.fixture
def form(zone):
    return {
        "reference": "E2",
        "party": Party.objects.get(reference="B").pk,
        "zone": Zone.objects.get().pk,
        "received_on": "15/06/2020",
        "rate_percent": 5,
    }


def engagement():
    return Engagement.objects.get(reference="E2")


def test_an_engagement_counts_once_a_manager_approves_it(form, clerk, manager):
    assert clerk.post(ADD, form).status_code == 302
    work()
    assert by_kind("B") == {}
    assert "E2 Engagement Z, 5 % Société B clerk" in page_text(manager.get("/approvals/"))
    text = page_text(manager.get(engagement().get_absolute_url()))
    # 0.15 × (100 × 6.91 + 40 × 18.77)
    assert "Contribution to droits de suite €216.27" in text
    assert "Société A Droit de suite on co-financing -€216.27" in text

    assert press(clerk, engagement(), "approve").status_code == 403
    press(manager, engagement(), "approve")
    work()
    assert float(by_kind("B")["contribution"]) == 216.27
    assert engagement().decided_by == manager.user


def test_the_only_manager_is_told_how_to_get_an_approval(form, manager, sign_in):
    manager.post(ADD, form)
    url = engagement().get_absolute_url()
    assert "one-person office" in page_text(manager.get(url))
    sign_in("administrator")
    assert "one-person office" not in page_text(manager.get(url))


def test_the_author_cannot_approve_unless_the_office_allows_it(form, manager, clerk):
    manager.post(ADD, form)
    clerk.post(f"{engagement().get_absolute_url()}change/", form | {"rate_percent": 10})
    assert engagement().rate_percent == 10
    assert "another manager must approve" in page_text(press(manager, engagement(), "approve"))
    assert not engagement().is_approved

    Preferences.objects.create(allows_self_approval=True)
    press(manager, engagement(), "approve")
    assert engagement().is_approved


def test_a_refusal_needs_its_reason_and_the_clerk_can_try_again(form, clerk, manager):
    clerk.post(ADD, form)
    assert "Give the reason" in page_text(press(manager, engagement(), "refuse", reason=" "))
    assert "Wrong date" in page_text(press(manager, engagement(), "refuse", reason="Wrong date"))
    assert "not awaiting approval" in page_text(press(manager, engagement(), "approve"))
    clerk.post(f"{engagement().get_absolute_url()}change/", form | {"received_on": "16/06/2020"})
    assert (engagement().approval, engagement().refusal_reason) == ("submitted", "")


def test_a_manager_cannot_approve_what_changed_under_their_eyes(form, clerk, manager):
    clerk.post(ADD, form)
    seen = engagement().stored_version()
    clerk.post(f"{engagement().get_absolute_url()}change/", form | {"rate_percent": 50})
    assert "acted on this meanwhile" in page_text(
        press(manager, engagement(), "approve", version=seen)
    )
    assert not engagement().is_approved


def test_an_edit_changes_nothing_until_it_is_approved_in_turn(form, clerk, manager):
    clerk.post(ADD, form)
    press(manager, engagement(), "approve")
    run("issue")
    url = engagement().get_absolute_url()
    assert clerk.post(f"{url}delete/", {"post": "yes"}).status_code == 403

    clerk.post(f"{url}change/", form | {"rate_percent": 10})
    work()
    assert not Charge.objects.pending().exists()
    assert "Total rate (%) 5 → 10" in page_text(manager.get(url))
    assert re.search(r"FA-\S+, Société B: \+€", page_text(press(manager, engagement(), "approve")))
    assert press(manager, engagement(), "approve", _back="").status_code == 200
    assert not engagement().is_approved
    press(manager, engagement(), "approve", _confirmed="")
    work()
    assert float(by_kind("B")["contribution"]) == 432.54


def test_approval_checks_again_against_what_was_approved_since(form, clerk, manager):
    clerk.post(ADD, form)
    clerk.post(ADD, form | {"reference": "E3", "received_on": "01/06/2020"})
    press(manager, Engagement.objects.get(reference="E3"), "approve")
    assert "Rates only rise" in page_text(press(manager, engagement(), "approve"))
    assert not engagement().is_approved


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"rate_percent": 7}, "multiple of 5"),
        ({"rate_percent": 105}, "100 at most"),
        ({"terminated_on": "15/06/2020"}, "must be after"),
    ],
)
def test_a_bad_engagement_is_refused(form, clerk, values, cause):
    assert cause in str(form_errors(clerk.post(ADD, form | values)))


def test_imports_keep_rates_rising(zone):
    rows = "reference,party,zone,received_on,rate_percent\nE2,A,Z,2021-01-01,10"
    assert "row 2, column “rate_percent”: Rates only rise" in refusal(ftth_engagements=rows)


def test_the_simulator_answers_and_stores_nothing(form, viewer):
    text = page_text(viewer.get("/ftth/engagement/simulator/", form))
    assert "-€216.27" in text
    assert "a line costs €5.82516 a month" in text
    assert (Engagement.objects.count(), Charge.objects.count()) == (1, 0)
    lower = form | {"party": Party.objects.get(reference="A").pk}
    assert "Rates only rise" in page_text(viewer.get("/ftth/engagement/simulator/", lower))


def save_from(client, page, label):
    """Follow the link of that label, and save the form that it leads to as it is filled in."""
    (link,) = html.fromstring(page.text).xpath(f"//a[contains(., '{label}')]/@href")
    form = html.fromstring(client.get(link).text).get_element_by_id("engagement_form")
    assert client.post(link, dict(form.form_values())).status_code == 302


def test_raising_proposes_one_more_tranche(zone, clerk, viewer):
    url = Engagement.objects.get().get_absolute_url()
    save_from(clerk, clerk.get(url), "Raise")
    raised = Engagement.objects.get(approval="submitted")
    assert (raised.party.reference, raised.rate_percent) == ("A", 15)
    assert raised.received_on == timezone.localdate()
    assert "Raise" not in page_text(viewer.get(url))
    assert "Raise" not in page_text(clerk.get(raised.get_absolute_url()))
    load(ftth_engagements="reference,rate_percent\nE1,100")
    assert "Raise" not in page_text(clerk.get(url))


def test_a_simulation_is_saved_as_an_engagement_to_approve(form, clerk, viewer):
    assert "Save as" not in page_text(viewer.get("/ftth/engagement/simulator/", form))
    page = clerk.get("/ftth/engagement/simulator/", form)
    save_from(clerk, page, "Save as an engagement")
    saved = Engagement.objects.get(approval="submitted")
    assert (saved.party.reference, str(saved.received_on), saved.rate_percent) == (
        "B",
        "2020-06-15",
        5,
    )
