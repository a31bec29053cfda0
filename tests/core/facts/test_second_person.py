"""Every fact that needs a second person, against every route that an edit can take."""

import csv
import io
from dataclasses import dataclass, field

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms import model_to_dict

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge, Issuer, Party
from quotepart.contracts.gas import models as gas
from quotepart.contracts.hta import models as hta
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.imports import uploads
from quotepart.core.imports.kinds import kind_for_model
from quotepart.core.models import (
    Approvable,
    DatedChange,
    EditRequest,
    Fact,
    Operation,
    Preferences,
    Upload,
)
from quotepart.core.roles import Role
from quotepart.extensions.models import Connection
from quotepart.ftth.models import Engagement, Offer, Zone
from quotepart.manual.models import ManualCharge
from quotepart.payments.models import Mandate, WriteOff
from tests.contracts.hta.conftest import TARIFFS
from tests.payments.support import IBAN_A, IBAN_B, on
from tests.support import CASES, ISSUER, PARTIES, attempt, load, page_text, press, run, work


@dataclass
class Sample:
    """How to find a billed fact, and a new value for each of its protected fields."""

    key: dict
    edits: dict
    # The cells of a row to add, if adding one needs a second person.
    addition: dict = field(default_factory=dict)


SAMPLES = {
    Party: Sample(
        {"reference": "A"}, {"iban": IBAN_B}, {"reference": "N", "name": "Neuf", "iban": IBAN_B}
    ),
    Issuer: Sample({}, {"iban": IBAN_B, "payment_instructions": "Par Interac"}),
    Mandate: Sample(
        {"reference": "M1"},
        {"iban": IBAN_B, "party": "B"},
        {"reference": "M2", "party": "A", "iban": IBAN_B, "signed_on": "2025-01-10"},
    ),
    Connection: Sample({"reference": "R-A"}, {"party": "C"}),
    Zone: Sample({"reference": "Z"}, {"offer": "OTHER"}),
    Engagement: Sample(
        {"reference": "E1"},
        {
            "party": "B",
            "rate_percent": 15,
            "received_on": "2020-01-07",
            "terminated_on": "2025-01-01",
        },
        {
            "reference": "E2",
            "party": "B",
            "zone": "Z",
            "received_on": "2021-01-01",
            "rate_percent": 5,
        },
    ),
    hta.Contract: Sample(
        {"reference": "C"},
        {
            **{"party": "B", "point": "Q", "starts_on": "2024-12-01", "ends_on": "2025-03-01"},
            **{"tariff": "other", "powers_kw": "300/300/300/300/300", "connection_kw": 900},
            **{"grouped_points": "G2", "overhead_km": 2, "underground_km": 3, "payment_days": 20},
            "loss_factor": "1.02",
        },
    ),
    hta.Amendment: Sample(
        {"reference": "AV1"},
        {},
        {
            **{"reference": "AV2", "contract": "C", "type": "powers"},
            **{"effective_on": "2025-03-01", "powers_kw": "600/600/600/600/600"},
        },
    ),
    gas.Contract: Sample(
        {"reference": "G"},
        {
            **{"party": "B", "tariff": "4", "starts_on": "2024-12-01", "ends_on": "2025-02-01"},
            **{"daily_readings": True, "td_reduction_percent": 1, "provisional_rate_cents": 3},
        },
    ),
    ManualCharge: Sample(
        {"reference": "F1"},
        {
            **{"amount": 90, "party": "B", "contract": "G", "due_on": "2025-02-01"},
            **{"currency": "CHF", "vat_percent": 10, "is_untaxed": True, "account": "704"},
        },
        {"reference": "F2", "party": "A", "label": "Geste", "due_on": "2025-03-01", "amount": -5},
    ),
}
EDITS = [(model, name) for model, sample in SAMPLES.items() for name in sample.edits]
ADDITIONS = [model for model, sample in SAMPLES.items() if sample.addition]


def label(value):
    return getattr(getattr(value, "_meta", None), "label_lower", None)


@pytest.fixture
def billed(db):
    """One of each such fact, whose scopes count as billed. No PDF is rendered, for speed."""
    with on("2025-03-03"):
        load(issuer=ISSUER, parties=PARTIES)
        other = Offer.objects.get()
        other.pk, other.reference = None, "OTHER"
        other.save()
        load(
            parties=f"reference,iban\nA,{IBAN_A}",
            mandates=f"reference,party,iban,signed_on\nM1,A,{IBAN_A},2025-01-01",
            extensions="reference,length_m,cost,currency,completed_on\nX,100,900,EUR,2025-01-01",
            connections="reference,party,extension,connected_on,category,funds_extension\n"
            "R-A,A,X,2025-01-01,domestic,yes\nR-B,B,X,2025-02-01,domestic,no",
            ftth_zones="reference,name\nZ,Nord",
            ftth_pms="reference,zone,installed_on,covered_dwellings\nPM,Z,2020-03-10,100",
            ftth_engagements="reference,party,zone,received_on,rate_percent\nE1,A,Z,2020-01-06,10",
            hta_tariffs=f"{TARIFFS}other,2020-01-01,five,0,0,9/9/9/9/9,1/1/1/1/1,0/0/0/0/0,,,,,6",
            hta_contracts="reference,party,point,starts_on,tariff,powers_kw,grouped_points\n"
            "C,A,P,2025-01-01,five,400/400/400/400/400,G1",
            hta_amendments="reference,contract,type,effective_on,powers_kw\n"
            "AV1,C,powers,2025-02-01,500/500/500/500/500",
            gas_tariffs=(CASES / "gas-tariffs/input/gas_tariffs.csv").read_bytes(),
            gas_contracts="reference,party,tariff,starts_on,provisional_rate_cents\nG,A,3,2025-01-01,2",
            gas_readings="contract,month,volume_m3\nG,2025-01,1000\nG,2025-02,900",
            manual_charges="reference,party,label,due_on,amount\nF1,A,Contrôle,2025-01-15,100",
            **{f"curve-{it}": "timestamp,kw,minutes\n2025-01-01,100,84960" for it in ("P", "G1")},
        )
        run("recompute")
        for key in list_draft_keys():
            issue_draft(key, None, None)
        yield


@pytest.fixture
def second_manager(sign_in):
    return sign_in(Role.MANAGER, username="second")


def stored(model):
    return model.objects.filter(**SAMPLES[model].key).first()


def what_counts():
    """Return the values in force of all these facts, once the ledger has followed them."""
    work()
    counting = {}
    for model in SAMPLES:
        for fact in model.objects.all():
            version = fact.last_approved() if isinstance(fact, Approvable) else fact
            names = (*model.protected_fields, *SAMPLES[model].edits)
            values = {name: version.serializable_value(name) for name in names} if version else {}
            if any(values.values()):
                counting[label(model), fact.pk] = values
    return counting, sorted(Charge.objects.pending().values_list("kind", "amount"))


def as_typed(model, values):
    """Turn an import's cells into a form's, which name a linked row by its id."""
    return {
        name: linked.objects.get(reference=value).pk
        if (linked := model._meta.get_field(name).related_model)
        else value
        for name, value in values.items()
    }


def post_form(client, model, fact, values):
    typed = {name: value for name, value in model_to_dict(fact or model()).items() if value}
    url = f"{fact.get_absolute_url()}change/" if fact else f"/{label(model).replace('.', '/')}/add/"
    response = client.post(url, typed | as_typed(model, values))
    assert response.status_code == 302, response.context["adminform"].form.errors


def upload(client, name, content):
    """Send a file through the browser, and confirm it if there is anything to confirm."""
    sent = {"tables": SimpleUploadedFile(name, content)}
    url = client.post("/core/upload/new/", sent).url
    work()
    assert client.post(f"{url}confirm/").status_code == 302
    work()
    return Upload.objects.latest("pk")


def import_row(client, model, fact, values):
    row = (SAMPLES[model].key if fact else {}) | values
    writer = csv.writer(content := io.StringIO())
    writer.writerows([row.keys(), row.values()])
    done = upload(client, f"{kind_for_model(model).name}.csv", content.getvalue().encode())
    assert done.status == "imported", done.report
    assert done.report["files"][0]["waiting"] == (not Preferences.current().allows_self_approval)


def export_list(client, model):
    response = client.get(f"/{label(model).replace('.', '/')}/export/")
    return f"{kind_for_model(model).name}.xlsx", b"".join(response.streaming_content)


def waiting():
    return [fact for facts in approval.list_awaiting_approval() for fact in facts]


def check_that_only_a_second_person_lets_it_count(before, author, second_manager):
    assert what_counts() == before
    (fact,) = waiting()
    assert "another manager must approve" in page_text(
        press(author, fact, "approve", _confirmed="")
    )
    assert what_counts() == before
    press(second_manager, fact, "approve", _confirmed="")
    assert (waiting(), what_counts() != before) == ([], True)


def test_the_table_has_every_fact_and_field_that_needs_a_second_person():
    # Dated changes follow their subject's fields, and `tests/core/changes` goes through them.
    facts = [
        it for it in apps.get_models() if issubclass(it, Fact) and not issubclass(it, DatedChange)
    ]
    guarded = {
        model
        for model in facts
        if model.protected_fields
        or model.needs_second_person is not Fact.needs_second_person
        or (issubclass(model, Approvable) and kind_for_model(model))
    }
    # A claim cannot be imported, and `tests/contracts/hta/quality` goes through its fields.
    # A write-off needs an issued document, and `tests/payments/desk` goes through its routes.
    assert guarded == {*SAMPLES, hta.Claim, WriteOff}
    for model, sample in SAMPLES.items():
        editable = {name for name in model.protected_fields if model._meta.get_field(name).editable}
        assert editable <= set(sample.edits)
    has_iban = {model for model in facts if kind_for_model(model) and hasattr(model, "iban")}
    # A payment's IBAN says where money came from, and none is sent to it.
    assert {label(model) for model in has_iban - guarded} == {"payments.payment"}


@pytest.mark.parametrize("route", [post_form, import_row])
@pytest.mark.parametrize(("model", "name"), EDITS, ids=label)
def test_an_edit_waits_for_a_second_person(billed, manager, second_manager, route, model, name):
    before = what_counts()
    route(manager, model, stored(model), {name: SAMPLES[model].edits[name]})
    check_that_only_a_second_person_lets_it_count(before, manager, second_manager)


@pytest.mark.parametrize("route", [post_form, import_row])
@pytest.mark.parametrize("model", ADDITIONS, ids=label)
def test_an_addition_waits_for_a_second_person(billed, manager, second_manager, route, model):
    before, row = what_counts(), SAMPLES[model].addition
    if (model, route) == (hta.Amendment, post_form):
        # A form makes a draft, which has still to be approved, sent and signed.
        route(manager, model, None, row | {"requested_on": "2025-02-10"})
        assert (what_counts(), model.objects.first().approval) == (before, "draft")
        return
    route(manager, model, None, row)
    check_that_only_a_second_person_lets_it_count(before, manager, second_manager)


@pytest.mark.parametrize("model", SAMPLES, ids=label)
def test_a_deletion_waits_for_a_second_person(billed, manager, second_manager, model):
    if model is hta.Contract:
        hta.Amendment.objects.get().delete()
    if model is gas.Contract:
        gas.Reading.objects.all().delete()
    before, fact = what_counts(), stored(model)
    manager.post(f"{fact.get_absolute_url()}delete/", {"post": "yes"})
    if fact.needs_second_person(Operation.DELETE):
        check_that_only_a_second_person_lets_it_count(before, manager, second_manager)
        assert stored(model) is None
    else:
        # A party or a zone in use and the issuer stay. Without its mandate, nobody is debited.
        assert (waiting(), stored(model) is None) == ([], model is Mandate)
        assert model in (Party, Issuer, Mandate, Zone)


@pytest.mark.parametrize("decision", ["submitted", "refused"])
@pytest.mark.parametrize("model", SAMPLES, ids=label)
def test_an_exported_list_changes_nothing_when_it_is_imported_back(
    billed, manager, second_manager, tmp_path, model, decision
):
    sample = SAMPLES[model]
    if sample.addition:
        import_row(manager, model, None, sample.addition)
    for name in list(sample.edits)[:1]:
        post_form(manager, model, stored(model), {name: sample.edits[name]})
    for fact in waiting() if decision == "refused" else ():
        press(second_manager, fact, "refuse", reason="Non")
    assert bool(waiting()) == (decision == "submitted")
    before = what_counts(), waiting(), model.history.count()

    name, content = export_list(manager, model)
    done = upload(second_manager, name, content)
    assert (done.status, done.report["files"][0]["warnings"]) == ("unchanged", [])
    (tmp_path / name).write_bytes(content)
    run("import_files", tmp_path / name)
    assert (what_counts(), waiting(), model.history.count()) == before


@pytest.mark.parametrize("route", [post_form, import_row])
@pytest.mark.parametrize("model", [Party, Issuer, Mandate, hta.Contract, gas.Contract], ids=label)
def test_a_one_person_office_is_excepted(billed, manager, route, model):
    Preferences.objects.create(allows_self_approval=True)
    before = what_counts()
    route(manager, model, stored(model), dict(list(SAMPLES[model].edits.items())[:1]))
    assert (waiting(), what_counts() != before) == ([], True)


@pytest.mark.parametrize(("model", "name"), dict(EDITS).items(), ids=label)
def test_what_a_command_edits_counts_as_approved(billed, model, name):
    before, row = what_counts(), SAMPLES[model].key | {name: SAMPLES[model].edits[name]}
    load(**{kind_for_model(model).name: f"{','.join(row)}\n{','.join(map(str, row.values()))}"})
    assert (waiting(), what_counts() != before) == ([], True)


@pytest.mark.parametrize("state", ["draft", "submitted", "refused", "approved"])
def test_no_import_signs_or_approves_a_stored_amendment(billed, clerk, manager, tmp_path, state):
    row = SAMPLES[hta.Amendment].addition | {"effective_on": "2025-05-01"}
    post_form(clerk, hta.Amendment, None, row | {"requested_on": "2025-02-10"})
    amendment = hta.Amendment.objects.get(reference="AV2")
    if state != "draft":
        press(clerk, amendment, "submit")
    if step := {"refused": "refuse", "approved": "approve"}.get(state):
        press(manager, amendment, step, reason="Non")
    name, content = export_list(manager, hta.Amendment)
    (tmp_path / name).write_bytes(content)

    def states():
        return hta.Amendment.objects.values_list("approval", "is_signed").get(reference="AV2")

    assert upload(manager, name, content).status == "unchanged"
    load(hta_amendments="reference,powers_kw\nAV2,700/700/700/700/700")
    assert states() == (state, False)
    amendment.delete()
    run("import_files", tmp_path / name)
    assert states() == (state, False), "the file's own columns keep a new row from counting"


def test_the_browser_cannot_import_an_edit_of_a_signed_amendment(billed, manager):
    sent = {"tables": SimpleUploadedFile("hta_amendments.csv", b"reference,works_cost\nAV1,100")}
    url = manager.post("/core/upload/new/", sent).url
    work()
    assert "A signed amendment cannot be edited" in page_text(manager.get(url))


def test_an_import_checks_what_it_holds_back(billed, clerk):
    rows = b"reference,powers_kw\nC,400/400"
    url = clerk.post(
        "/core/upload/new/", {"tables": SimpleUploadedFile("hta_contracts.csv", rows)}
    ).url
    work()
    assert "2 Refusal powers_kw This structure needs 5 values" in page_text(clerk.get(url))


def test_only_the_sender_confirms_what_may_need_approval(billed, clerk, manager):
    rows = f"reference,iban\nA,{IBAN_B}".encode()
    url = manager.post("/core/upload/new/", {"tables": SimpleUploadedFile("parties.csv", rows)}).url
    work()
    assert clerk.post(f"{url}confirm/").status_code == 403
    with pytest.raises(StepRefusedError, match="sent these files"):
        uploads.confirm(Upload.objects.get(), clerk.user)
    with pytest.raises(StepRefusedError, match="sent these files"):
        uploads.check_again(Upload.objects.get(), {}, clerk.user)


def test_the_rest_of_an_edit_is_saved_at_once(billed, clerk):
    post_form(clerk, Party, stored(Party), {"iban": IBAN_B, "city": "Melle"})
    assert (stored(Party).city, stored(Party).iban) == ("Melle", IBAN_A)
    text = page_text(clerk.get(stored(Party).get_absolute_url()))
    assert (
        f"An edit awaits approval. The values below count until then. IBAN {IBAN_A} → {IBAN_B}"
        in text
    )


def test_an_unbilled_contract_is_edited_at_once(billed, clerk):
    load(gas_contracts="reference,party,tariff,starts_on\nH,A,3,2026-01-01")
    post_form(clerk, gas.Contract, gas.Contract.objects.get(reference="H"), {"party": "B"})
    assert (waiting(), gas.Contract.objects.get(reference="H").party.reference) == ([], "B")


def test_whoever_touched_a_request_cannot_approve_it(billed, clerk, manager):
    post_form(manager, hta.Contract, stored(hta.Contract), {"party": "B"})
    post_form(clerk, hta.Contract, stored(hta.Contract), {"connection_kw": 900})
    (request,) = waiting()
    assert set(request.new_values) == {"party", "connection_kw"}
    assert "another manager must approve" in page_text(press(manager, request, "approve"))


def test_the_previous_iban_shown_is_the_last_approved_one(billed, clerk, manager):
    third = "BE68539007547034"
    post_form(clerk, Party, stored(Party), {"iban": IBAN_B})
    press(manager, waiting()[0], "refuse", reason="Faux")
    post_form(clerk, Party, stored(Party), {"iban": third})
    assert f"IBAN {IBAN_A} {third}" in page_text(manager.get(waiting()[0].get_absolute_url()))


def test_a_request_that_a_command_overtook_cannot_be_approved(billed, clerk, manager):
    post_form(clerk, hta.Contract, stored(hta.Contract), {"party": "B"})
    load(hta_contracts="reference,party\nC,C")
    text = page_text(press(manager, waiting()[0], "approve", _confirmed=""))
    assert ("has changed since this request" in text, stored(hta.Contract).party.reference) == (
        True,
        "C",
    )


def test_only_its_author_withdraws_a_request(billed, clerk, manager):
    post_form(clerk, Party, stored(Party), {"iban": IBAN_B})
    assert "Only its author" in page_text(press(manager, waiting()[0], "withdraw"))
    assert "Withdrawn by its author" in page_text(press(clerk, waiting()[0], "withdraw"))
    assert (waiting(), stored(Party).iban) == ([], IBAN_A)


def test_a_manager_approves_several_rows_but_not_their_own(billed, clerk, manager):
    upload(clerk, "parties.csv", f"reference,iban\nB,{IBAN_B}\nC,{IBAN_A}".encode())
    post_form(manager, Issuer, stored(Issuer), {"iban": IBAN_B})
    own = EditRequest.objects.get(model="billing.issuer")
    tokens = [token for *_row, token in manager.get("/approvals/").context["facts"] if token]
    forged = f"core.editrequest:{own.pk}:{own.stored_version()}"
    assert clerk.post("/core/editrequest/approve/", {"fact": tokens}).status_code == 403
    response = manager.post("/core/editrequest/approve/", {"fact": [*tokens, forged]}, follow=True)
    assert "Rows approved: 2." in page_text(response)
    assert (waiting(), Party.objects.get(reference="C").iban) == ([own], IBAN_A)
    version = Party.objects.get(reference="C").history.latest("history_id")
    assert (version.history_user, version.history_change_reason[-7:]) == (manager.user, "· clerk")


def test_a_party_that_an_earlier_version_names_cannot_be_deleted(billed, clerk, manager):
    load(ftth_engagements="reference,party,zone,received_on,rate_percent\nE2,D,Z,2026-01-01,5")
    post_form(clerk, Engagement, Engagement.objects.get(reference="E2"), {"party": "C"})
    url = f"{Party.objects.get(reference='D').get_absolute_url()}delete/"
    assert "Earlier versions of engagements (1)" in page_text(manager.post(url, {"post": "yes"}))
    assert Party.objects.filter(reference="D").exists()


def test_a_zone_is_billed_although_an_approved_version_lost_its_party(billed, clerk):
    load(ftth_engagements="reference,party,zone,received_on,rate_percent\nE2,D,Z,2026-01-01,5")
    post_form(clerk, Engagement, Engagement.objects.get(reference="E2"), {"party": "C"})
    Party.objects.get(reference="D").delete()
    assert "ftth" not in attempt("recompute", "--full").err
    assert "E1" in page_text(clerk.get(stored(Engagement).zone.get_absolute_url()))


def test_a_party_that_a_waiting_request_names_cannot_be_deleted(billed, clerk):
    post_form(clerk, gas.Contract, stored(gas.Contract), {"party": "D"})
    url = f"{Party.objects.get(reference='D').get_absolute_url()}delete/"
    assert "Edit requests (1)" in page_text(clerk.post(url, {"post": "yes"}))
