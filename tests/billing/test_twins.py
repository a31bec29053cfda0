"""A second party with the same legal number gets a warning, and is never refused."""

from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing import twins
from quotepart.billing.models import Party
from tests.support import load, page_text, rolled_back

SIREN, OTHER_SIREN = "200000008", "200000016"
# Each pair is a SIREN and a SIRET.
COMPANIES = [
    ("", ""),
    (SIREN, ""),
    (SIREN, f"{SIREN}00011"),
    (SIREN, f"{SIREN}00029"),
    ("", f"{SIREN}00011"),
    (OTHER_SIREN, f"{OTHER_SIREN}00014"),
]
# Each spelling of a registration number maps to the number that it means.
REGISTRATIONS = {"": "", "-": "", "CI-ABJ 12": "first", "ci.abj/12": "first", "CI-ABJ 13": "second"}


def are_twins(one, other):
    companies = [it.siren or it.siret[:9] for it in (one, other)]
    if one.siret and other.siret and one.siret != other.siret and companies[0] == companies[1]:
        return False
    registrations = [REGISTRATIONS[it.registration_number] for it in (one, other)]
    pairs = (companies, (one.vat_number, other.vat_number), registrations)
    return one != other and any(first and first == second for first, second in pairs)


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(*map(st.sampled_from, (COMPANIES, ["", "FR1", "FR2"], list(REGISTRATIONS)))),
        min_size=2,
        max_size=5,
    )
)
def test_pages_and_imports_follow_one_rule(db, numbers):
    with rolled_back():
        parties = Party.objects.bulk_create(
            Party(reference=at, siren=siren, siret=siret, vat_number=vat, registration_number=other)
            for at, ((siren, siret), vat, other) in enumerate(numbers)
        )
        expected = {it: [other for other in parties if are_twins(it, other)] for it in parties}
        assert {it: twins.find_twins(it) for it in parties} == expected
        warnings = twins.warn_of_imported_twins({it.pk: it.pk for it in parties})
        assert [it.row for it in warnings] == [it.pk for it in parties if expected[it]]


def test_the_form_saves_and_warns_and_each_page_links_to_the_other(office, clerk):
    typed = {"reference": "A2", "name": "<b>Again</b>", "country": "FR", "siren": "200 000 008"}
    response = clerk.post("/billing/party/add/", typed | {"_addanother": ""}, follow=True)
    assert "Société A (A) has the same SIREN" in page_text(response)
    first, second, unrelated = (Party.objects.get(reference=it) for it in ("A", "A2", "B"))
    page = clerk.get(first.get_absolute_url())
    assert "<b>Again</b> (A2) has the same SIREN" in page_text(page)
    assert f'href="{second.get_absolute_url()}"' in page.text
    assert "has the same" not in page_text(clerk.get(unrelated.get_absolute_url()))

    # The name is text in the form's message too.
    typed |= {"reference": "A", "name": "Société A", "_version": first.stored_version()}
    response = clerk.post(f"{first.get_absolute_url()}change/", typed, follow=True)
    assert page_text(response).count("<b>Again</b> (A2) has the same SIREN") == 2


def test_an_import_warns_in_one_query(office, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(twins, "MAX_IMPORT_WARNINGS", 2)
    result = load(
        parties="""
            reference,name,country,vat_number,registration_number
            E,Alone,CI,,CI-1
            F,Again,FR,FR37200000008,
            G,First,CI,,CI-2
            H,Second,CI,,ci 2
        """
    )
    assert "row 2" not in result.err
    assert "row 3: Société A (A) has the same VAT number" in result.err
    assert "row 4: Second (H) has the same registration number" in result.err
    assert "with another party: 1." in result.err
    rows = dict(Party.objects.values_list("pk", "pk"))
    with django_assert_num_queries(1):
        twins.warn_of_imported_twins(rows)
