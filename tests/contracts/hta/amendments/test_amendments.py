"""These tests follow an amendment through the forms, from the request to the bill."""

from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from quotepart.billing.models import Charge, Document, Party, Scope
from quotepart.contracts.hta.correspondence import mailings
from quotepart.contracts.hta.models import Amendment
from quotepart.core import demo
from quotepart.core.facts import approval
from quotepart.core.french import short_day
from quotepart.core.models import User
from quotepart.core.periods import next_month
from quotepart.core.roles import Role
from tests.support import (
    attempt,
    bill,
    by_kind,
    form_errors,
    load,
    page_text,
    pdf_text,
    press,
    refusal,
    rolled_back,
    run,
    work,
)

HEADER = "reference,contract,type,effective_on,powers_kw,months,tariff,starts_at,ends_at,max_kw\n"
TODAY = timezone.localdate()


def five(kw):
    return "/".join([str(kw)] * 5)


def request(client, site, url="/hta/amendment/add/", **fields):
    form = {"reference": "AV", "contract": site.pk, "type": "powers", "requested_on": TODAY}
    return client.post(url, form | fields)


def scan(content=b"%PDF-1.7"):
    return {"signed_on": TODAY, "scan": SimpleUploadedFile("x.html", content)}


def take(stage, site, clerk, manager, **fields):
    """Take a new amendment through that many steps."""
    assert request(clerk, site, **(fields or {"powers_kw": five(500)})).status_code == 302
    amendment = Amendment.objects.get()
    for client, step in [(clerk, "submit"), (manager, "approve"), (clerk, "send"), (clerk, "sign")][
        :stage
    ]:
        press(client, amendment, step, **scan())
    return Amendment.objects.get()


def state():
    amendment = Amendment.objects.get()
    return "signed" if amendment.is_signed else "sent" if amendment.sent_on else amendment.approval


MOVES = {
    ("draft", "submit"): (Role.CLERK, "submitted"),
    ("submitted", "approve"): (Role.MANAGER, "approved"),
    ("submitted", "refuse"): (Role.MANAGER, "refused"),
    ("approved", "send"): (Role.CLERK, "sent"),
    ("sent", "sign"): (Role.CLERK, "signed"),
}


@pytest.mark.parametrize("stage", range(5))
def test_each_step_for_each_role(stage, site, clerk, manager, sign_in):
    amendment, before = take(stage, site, clerk, manager), state()
    assert before == ("draft", "submitted", "approved", "sent", "signed")[stage]
    for role in Role:
        client = sign_in(role, username=f"another-{role}")
        for step in ("submit", "approve", "refuse", "send", "sign", "choose"):
            with rolled_back():
                sent = {"version": amendment.stored_version(), "reason": "Non", **scan()}
                response = client.post(f"{amendment.get_absolute_url()}{step}/", sent)
                assert response.status_code in (200, 302, 403), (role, step)
                needed, after = MOVES.get((before, step), (role, before))
                assert state() == (after if role.includes(needed) else before), (role, step)


def test_only_the_signature_changes_the_bill(site, clerk, manager):
    revision = Scope.objects.get().revision
    amendment = take(3, site, clerk, manager, powers_kw=five(500), works_cost="600")
    assert (amendment.effective_on, Scope.objects.get().revision) == (next_month(TODAY), revision)
    page = page_text(manager.get(amendment.get_absolute_url()))
    assert "Connection power 450 kW 500 kW" in page
    assert "before tax €400.00 €500.00" in page
    letter = b"".join(clerk.get(f"{amendment.get_absolute_url()}pdf/").streaming_content)
    assert "500 / 500 / 500 / 500 / 500 kW" in pdf_text(letter)
    refused = press(clerk, amendment, "sign", **scan(b"<html>") | {"signed_on": "2/1/2020"})
    assert "Signed copy: A PDF, PNG or JPEG" in page_text(refused)
    assert 'value="2/1/2020"' in refused.text
    press(clerk, amendment, "sign", **scan())
    result = attempt("recompute", "--until", amendment.effective_on)
    # The fixture has no curve for these months, which holds back only what is metered.
    *problems, ending = result.err.splitlines()
    assert [line for line in problems if "curve" not in line] == []
    assert ending.endswith("All the rest is done.")
    assert Charge.objects.get(kind="hta.power", due_on=amendment.effective_on).amount == 500
    assert ".pdf" in clerk.get(f"{amendment.get_absolute_url()}scan/")["Content-Disposition"]
    assert manager.post(f"{amendment.get_absolute_url()}change/").status_code == 403


def test_an_edit_withdraws_the_approval_and_a_stale_page_does_nothing(site, clerk, manager):
    amendment = take(3, site, clerk, manager)
    seen = amendment.stored_version()
    request(clerk, site, f"{amendment.get_absolute_url()}change/", powers_kw=five(600))
    assert (state(), Amendment.objects.get().letter.name) == ("draft", "")
    assert "meanwhile" in page_text(press(clerk, amendment, "submit", version=seen))


def test_the_author_cannot_approve_and_other_managers_get_an_e_mail(site, manager, mailoutbox):
    User.objects.filter(pk=manager.user.pk).update(email="author@example.org")
    User.objects.create(username="other", role=Role.MANAGER, email="other@example.org")
    amendment = take(2, site, manager, manager)
    work()
    assert state() == "submitted"
    assert [(each.to, each.subject) for each in mailoutbox] == [
        (["other@example.org"], "À approuver : avenant AV")
    ]
    assert amendment.get_absolute_url() in mailoutbox[0].body


def test_a_late_signature_moves_the_effective_date(site, clerk, manager):
    past = {"requested_on": "10/03/2025", "effective_on": "01/04/2025"}
    assert take(4, site, clerk, manager, powers_kw=five(500), **past).effective_on == next_month(
        TODAY
    )


def test_the_form_tells_every_fault_with_its_article(site, clerk):
    errors = form_errors(
        request(clerk, site, powers_kw="385/400/400/400/415", effective_on="01/02/2025")
    )
    assert "P1, −15 kW: a change must be of at least 20 kW, art. 4.4.2.2" in errors["powers_kw"]
    assert (
        "P5, +15 kW: a change must be of at least 5\N{NO-BREAK SPACE}% of 400 kW, art. 4.4.2.1"
        in errors["powers_kw"]
    )
    assert f"{short_day(next_month(TODAY))} at the earliest" in errors["effective_on"]
    window = {"starts_at": "01/07/2025 08:00", "ends_at": "02/07/2025 08:00", "max_kw": 600}
    assert (
        "15 days ahead"
        in form_errors(request(clerk, site, type="planned_overrun", **window))["requested_on"]
    )


def test_the_form_proposes_each_types_day(site, clerk):
    request(
        clerk,
        site,
        type="tariff",
        tariff="flat",
        powers_kw="400",
        requested_on="02/12/2025",
        months=2,
    )
    request(clerk, site, reference="RE", type="balance", requested_on="28/03/2025")
    assert list(Amendment.objects.values_list("effective_on", "months")) == [
        (date(2025, 5, 1), None),
        (date(2027, 1, 1), None),
    ]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (f"A,C,powers,2025-04-02,{five(500)}", "1st of a month"),
        (f"A,C,powers,2025-01-01,{five(500)}", "must follow the contract's start"),
        (f"A,C,powers,2025-04-01,{five(400)}", "the powers in force"),
        ("A,C,powers,2025-04-01,500/400/400/400/400", "never fall"),
        ("A,C,powers,2025-04-01,500", "needs 5 values"),
        ("A,C,powers,2025-04-01", "value is required"),
        (f"A,C,powers,2025-04-01,{five(500)},2", "does not apply"),
        (
            f"A,C,powers,2025-04-01,{five(500)}\nB,C,powers,2025-04-01,{five(600)}",
            "changes the same terms that day",
        ),
        ("A,C,observation,2025-04-01,,4", "less than or equal to 3"),
        (
            f"A,C,observation,2025-04-01,,2\nB,C,powers,2025-05-01,{five(600)}",
            "runs until 31/05/2025",
        ),
        ("A,C,tariff,2026-02-01,400,,flat", "on an anniversary"),
        ("A,C,tariff,2026-01-01,,,flat", "needs 1 values"),
        ("A,C,tariff,2026-01-01,,,five", "already has this option"),
        ("A,C,tariff,2026-01-01,,,none", "is not one of"),
        ("A,C,planned_overrun,,,,,2025-09-10,2025-09-17,600", "15 September"),
        ("A,C,planned_overrun,,,,,2025-07-01,2025-07-16,600", "14 days at most"),
        ("A,C,planned_overrun,,,,,2025-07-01,2025-07-02,400", "not above"),
        (
            "A,C,planned_overrun,,,,,2025-07-01,2025-07-02,600\nB,C,planned_overrun,,,,,2025-08-01,2025-08-02,600",
            "Once a year",
        ),
    ],
)
def test_what_the_contract_forbids_is_refused(site, rows, cause):
    assert cause in refusal(hta_amendments=HEADER + rows)
    assert not Amendment.objects.exists()


def test_an_earlier_amendment_may_not_break_a_signed_one(site):
    load(hta_amendments=HEADER + f"B,C,powers,2025-06-01,{five(500)}")
    assert "B, already signed" in refusal(
        hta_amendments=HEADER + f"A,C,powers,2025-04-01,{five(490)}"
    )


@pytest.mark.parametrize(("received_on", "kw"), [("16/03/2025", 600), ("17/03/2025", 500)])
def test_an_observation_closes_on_a_timely_choice(site, clerk, mailoutbox, received_on, kw):
    load(
        hta_amendments=HEADER + f"A,C,powers,2025-02-01,{five(300)}\nO,C,observation,2025-03-01,,1",
        **{"curve-P": "timestamp,kw,minutes\n2025-03-04 08:00,500,30"},
    )
    for day in (5, 6, 7):
        mailings.remind_of_choices(date(2025, 3, day))
        work()
        assert len(mailoutbox) == (day > 5)
    assert "16 mars 2025" in " ".join(mailoutbox[0].subject.split())
    period = Amendment.objects.get(reference="O")
    press(clerk, period, "choose", powers_kw=five(600), received_on=received_on)
    late = press(clerk, period, "choose", powers_kw=five(700), received_on="28/03/2025")
    assert (
        (f'value="{five(700)}"' in late.text)
        == ("the earlier one stays" in late.text)
        == (kw == 600)
    )
    run("recompute", "--until", "2025-04-01")
    assert by_kind() == {"power": 400 + 300 + 500 + kw, "power_change": 100}


def test_an_observed_month_without_its_curve_holds_back_its_power(site):
    load(hta_amendments=HEADER + "O,C,observation,2026-01-01,,1")
    assert "whole curve of 01/2026" in attempt("recompute", "--until", "2026-02-01").err
    assert by_kind() == {"power": 12 * 400}


def test_a_new_option_bills_from_its_anniversary(site):
    load(hta_amendments=HEADER + "T,C,tariff,2026-01-01,250,,flat")
    run("recompute", "--until", "2026-01-01")
    assert by_kind() == {"power": 12 * 400 + 250}


def test_transfer_grouping_payment_delay_and_works(site):
    load(
        hta_amendments=f"""
            reference,contract,type,effective_on,new_customer,grouped_points,overhead_km,payment_days,powers_kw,works_cost,requested_on
            T,C,transfer,2025-03-01,B
            G,C,grouping,2025-03-01,,Q,1
            D,C,payment,2025-03-01,,,,45
            W,C,powers,2025-04-01,,,,,{five(420)},600,2025-02-10
        """,
        **{"curve-Q": "timestamp,kw,minutes\n2025-03-01,0,44580"},
    )
    load(**{"curve-Q": "timestamp,kw,minutes\n2025-03-04 08:00,330,10"})
    bill("--until", "2025-04-01")
    assert by_kind("A") == {"power": 800}
    assert by_kind("B") == {
        "power": 820,
        "grouping": 410,
        "overrun": 30,
        "overrun_rebate": -10,
        "works": 400,
    }
    assert min(each.payable_on for each in Document.objects.all()) >= TODAY + timedelta(45)
    assert Document.objects.filter(party=Party.objects.get(reference="B")).count() == 2
    assert "has the point Q" in refusal(
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nD,A,Q,2025-07-01,flat,9"
    )
    run("audit")


def test_an_observation_cut_short_still_owes_its_top_up(site):
    load(
        hta_amendments=HEADER + f"A,C,powers,2025-02-01,{five(50)}\nO,C,observation,2025-03-01,,3",
        hta_endings="reference,contract,type,notified_on\nF,C,termination,2025-03-10",
    )
    run("recompute", "--until", "2025-06-01")
    assert by_kind()["power_change"] == 100 - 50


def test_a_longer_term_may_not_run_into_the_next_contract(site):
    load(hta_endings="reference,contract,type,notified_on\nF,C,notice,2027-01-10")
    load(hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nD,B,P,2028-01-01,flat,9")
    assert "extends the contract" in refusal(
        hta_amendments=HEADER + f"A,C,powers,2027-06-01,{five(500)}"
    )
    site.endings.get().delete()
    assert "D has the point P" in run("recompute", "--until", "2025-02-01").err


def test_a_contract_must_still_fit_its_amendments(site):
    load(hta_amendments=HEADER + f"A,C,powers,2025-06-01,{five(500)}")
    for edit in ("starts_on\nC,2025-07-01", "tariff,powers_kw\nC,flat,400"):
        assert "no longer fits the amendment A" in refusal(hta_contracts=f"reference,{edit}")


def test_a_later_amendment_does_not_rewrite_an_earlier_ones_page(site, viewer):
    header = "reference,contract,type,effective_on,powers_kw,new_customer\n"
    load(hta_amendments=f"{header}A,C,powers,2025-04-01,500/500/500/500/500,")
    url = Amendment.objects.get().get_absolute_url()
    before = page_text(viewer.get(url))
    load(hta_amendments=f"{header}B,C,transfer,2025-04-01,,B")
    assert page_text(viewer.get(url)) == before


def test_a_new_amendment_is_offered_a_reference_and_the_last_powers(site, clerk):
    load(
        hta_amendments="reference,contract,type,effective_on,powers_kw\n"
        "AVENANT-009,C,powers,2025-04-01,500/500/500/500/500"
    )
    initial = clerk.get(f"/hta/amendment/add/?contract={site.pk}").context["adminform"].form.initial
    assert (initial["reference"], initial["powers_kw"]) == ("AVENANT-010", "500/500/500/500/500")


def test_a_refusal_stays_in_sight_for_two_weeks(site, clerk, manager):
    press(manager, take(1, site, clerk, manager), "refuse", reason="Trop tôt")
    assert "1 Refused lately" in page_text(clerk.get("/"))
    assert "Trop tôt" in page_text(clerk.get("/approvals/"))
    assert any(approval.list_recently_refused())
    with demo.on_day(TODAY + timedelta(15)):
        assert not any(approval.list_recently_refused())
