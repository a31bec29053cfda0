import pytest

from quotepart.billing.models import Issuer, Party
from quotepart.core.models import Job
from quotepart.core.tables import limits
from quotepart.extensions.models import Connection, Extension
from tests.support import ISSUER, PARTIES, attempt, load, refusal, run

pytestmark = pytest.mark.django_db

EXTENSIONS = "reference,length_m,cost,currency,completed_on,parent\n"


def test_an_update_leaves_alone_what_it_does_not_mention(office):
    result = load(parties="reference,city,email,colour\nA,Melle,,blue")
    party = Party.objects.get(reference="A")
    assert (party.name, party.city, party.email) == ("Société A", "Melle", "")
    assert Party.objects.count() == 4
    assert "0 added, 1 changed, 0 unchanged" in result.out
    assert "Unknown columns were ignored: colour" in result.err


def test_history_keeps_the_old_value_and_the_file(office):
    load(parties="reference,city\nA,Melle")
    history = Party.objects.get(reference="A").history.order_by("history_id")
    assert list(history.values_list("history_type", "city", "history_change_reason")) == [
        ("+", "Niort", "parties.csv"),
        ("~", "Melle", "parties.csv"),
    ]


def test_repeating_an_import_changes_nothing(office):
    assert "0 added, 0 changed, 4 unchanged" in load(issuer=ISSUER, parties=PARTIES).out
    assert (Party.history.count(), Issuer.history.count()) == (4, 1)


def test_every_bad_cell_is_reported_and_no_file_is_kept():
    errors = refusal(
        parties=PARTIES,
        extensions=EXTENSIONS + "X,zero,-5,EUR,2020-01-01,\nY,10,5,ZZZ,31/02/2020,\nZ,1,1,EUR,,W",
    )
    for place in (
        "extensions.csv, row 2, column “length_m”: “zero” is not a number",
        "row 2, column “cost”: This cannot be negative",
        "row 3, column “currency”",
        "row 3, column “completed_on”",
        "row 4, column “completed_on”: A value is required",
        "row 4, column “parent”: “W” is not among the extensions",
    ):
        assert place in errors
    assert not Party.objects.exists()


def test_a_link_to_a_refused_row_is_not_a_second_error(office):
    errors = refusal(
        extensions=EXTENSIONS + "X,0,5,EUR,2020-01-01,",
        connections="reference,party,extension,connected_on,category\nR,A,X,2020-01-01,domestic",
    )
    assert "more than zero" in errors
    assert "connections.csv, row" not in errors
    assert "connections.csv: Rows that refer to a refused row were not checked" in errors


def test_a_child_may_come_before_its_parent():
    load(
        extensions=EXTENSIONS
        + "\n".join(f"{a},1,1,EUR,2020-01-01,{b}" for a, b in ("ZY", "YX", "X "))
    )
    assert Extension.objects.get(reference="Z").parent.parent.reference == "X"


def test_rows_that_form_a_cycle_are_refused():
    errors = refusal(extensions=EXTENSIONS + "X,1,1,EUR,2020-01-01,Y\nY,1,1,EUR,2020-01-01,X")
    assert errors.count("form a cycle") == 2


def test_one_file_may_mend_what_another_breaks(street):
    shorter = "reference,length_m\nX,50"
    load(connections="reference,offset_m\nR-B,80")
    assert "extensions.csv: R-B is past the end of X" in refusal(extensions=shorter)
    load(extensions=shorter, connections="reference,offset_m\nR-B,40")
    assert Extension.objects.get().length_m == 50


def test_the_funder_can_be_swapped_in_one_file(street):
    load(connections="reference,funds_extension\nR-B,oui\nR-A,non")
    assert Connection.objects.get(funds_extension=True).reference == "R-B"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"parties": "reference,name\nA,One\nA,Two"},
            "row 3, column “reference”: This is already on row 2",
        ),
        ({"parties": "reference,city\nNEW,Melle"}, "column “name”: A new row needs this column"),
        ({"issuer": ISSUER + ISSUER.splitlines()[2]}, "takes a single row"),
        ({"stuff": PARTIES}, "name does not say what it holds"),
    ],
)
def test_refusals(files, cause):
    assert cause in refusal(**files)


def test_a_dry_run_reports_and_stores_nothing():
    assert "4 added" in load("--dry-run", parties=PARTIES).out
    assert not Party.objects.exists()


def test_the_kind_comes_from_the_option_or_from_a_french_name():
    load("--kind", "parties", stuff="reference,name\nA,One")
    load(**{"Tiers 2026": "reference,name\nB,Two"})
    assert Party.objects.count() == 2


def test_a_command_queues_no_job(street):
    assert not Job.objects.exists()


def test_a_missing_or_huge_file_is_named(tmp_path):
    assert "no file or folder called" in attempt("import_files", tmp_path / "nothing.csv").err
    with (tmp_path / "parties.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "larger than the limit of 200 MB" in attempt("import_files", tmp_path).err


def test_queries_do_not_grow_with_the_rows(tmp_path, django_assert_max_num_queries):
    rows = "\n".join(f"P{number},Name {number}" for number in range(500))
    (tmp_path / "parties.csv").write_text(f"reference,name\n{rows}")
    with django_assert_max_num_queries(25):
        run("import_files", tmp_path / "parties.csv")
    assert Party.history.count() == 500


@pytest.mark.parametrize(
    "code", ["5.41449E+17", "5,41449E+17", "541 448 900 000 000 001", "30001234567890.0", "#N/A"]
)
def test_a_code_that_a_spreadsheet_altered_is_refused(db, code):
    assert "altered by a spreadsheet" in refusal(parties=f"reference;name\n{code};Un")
    load(parties="reference;name\n541448900000000001;Un\n5E1;Deux\n1 200;Trois")
