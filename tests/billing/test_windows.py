"""Computing only what a change reaches must give what computing everything gives."""

import re
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge, Notice, Scope
from quotepart.contracts.metering.curves import month_slots
from quotepart.contracts.metering.rules.clock import instant_of
from quotepart.core.models import Job
from quotepart.core.periods import months_from
from quotepart.ftth.models import Line
from tests.support import attempt, load, rolled_back, run, try_load

days = st.integers(0, 120).map(lambda count: date(2024, 1, 1) + timedelta(count))
months = days.map(lambda day: day.replace(day=1))
# The shipped price starts in July 2024. Without an earlier one, a problem would stay open from
# January, and every computation would start there whatever the change reached.
MAINTENANCE_PRICE = "item,valid_from,amount\nline.maintenance,2024-01-01,0.9"


def ledger():
    columns = ("key", "party", "kind", "due_on", "amount", "is_waiting", "line")
    return sorted(Charge.objects.values_list(*columns), key=str), sorted(
        map(str, Notice.objects.all())
    )


def load_unless_impossible(files):
    """Import files, allowing only the refusal of a line whose random values are impossible."""
    result = try_load(**files)
    is_impossible = re.search("overlap on the outlet|must be after|is required", result.err)
    assert result.ok or ("ftth_lines" in files and is_impossible), result.err


def recompute(*options):
    """Recompute, and check that no rule crashed. A missing fact may hold amounts back."""
    result = attempt("recompute", *options)
    reported = set(re.findall(r"^Problem: (.*)", result.err, re.MULTILINE))
    assert reported == {str(each) for each in Notice.objects.filter(level="problem")}
    assert result.ok or reported, result.err
    assert not Scope.objects.stale().exists()


def check(steps, activities):
    with rolled_back():
        for number, (files, until, issues) in enumerate(steps):
            if files:
                load_unless_impossible(files)
            recompute("--until", until)
            partial = ledger()
            assert all(
                each.changed_facts for each in Charge.objects.pending().exclude(corrects=None)
            )
            recompute("--full", "--until", until)
            assert ledger() == partial
            if number == 0:
                # Two empty ledgers would be equal too.
                assert set(Charge.objects.values_list("scope__activity", flat=True)) == activities
            for key in list_draft_keys() if issues else ():
                assert issue_draft(key, None, None)


def stories(*edits):
    return st.lists(st.tuples(st.one_of(*edits), days, st.booleans()), min_size=3, max_size=6)


def row(kind, header, *values):
    return st.tuples(*values).map(lambda cells: {kind: f"{header}\n{','.join(map(str, cells))}"})


one_of = st.sampled_from
maybe_day = st.one_of(st.just(""), days)


@settings(max_examples=12)
@given(
    stories(
        row(
            "ftth_lines",
            "reference,party,site,outlet,offer,starts_on,ends_on,built_by",
            *map(one_of, (["L1", "L2", "L3"], "AB", ["S"], ["O1", "O2"], ["rented", "cofinanced"])),
            days,
            maybe_day,
            one_of(["network", ""]),
        ),
        row("ftth_lines", "reference,ends_on", one_of(["L1", "L2"]), maybe_day),
        row("ftth_lines", "reference,party,gtr", one_of(["L1", "L2"]), one_of("AB"), one_of("01")),
        row(
            "ftth_sites",
            "reference,pm,installed_on,dwellings",
            one_of("ST"),
            st.just("P"),
            days,
            one_of("12"),
        ),
        row("ftth_prices", "item,valid_from,amount", st.just("line.rental"), days, one_of("89")),
    )
)
def test_ftth(office, steps):
    load(
        ftth_zones="reference,name\nZ,Zone",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nP,Z,2023-06-01,10",
        ftth_sites="reference,pm,installed_on,dwellings\nS,P,2023-06-01,1",
        ftth_prices=MAINTENANCE_PRICE,
        ftth_engagements="reference,party,zone,received_on,rate_percent\nE,A,Z,2023-01-01,10",
        ftth_lines="reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
        "L1,A,S,O1,rented,2024-01-05,2024-02-10,network\nL2,B,S,O1,rented,2024-02-20,,",
    )
    check([({}, date(2024, 4, 1), True), *steps], {"ftth"})


# Few days are drawn, so that a later row often corrects an earlier change.
change_days = one_of([date(2024, 1, 20), date(2024, 2, 1), date(2024, 2, 15), date(2024, 4, 10)])
line_changes = row(
    "ftth_lines",
    "reference,changed_on,offer,gtr",
    one_of(["L1", "L2"]),
    change_days,
    one_of(["rented,", "cofinanced,", ",yes", ",no", "rented,yes"]),
)


@settings(max_examples=8)
@given(
    stories(
        line_changes,
        row(
            "ftth_sites", "reference,changed_on,dwellings", one_of("S"), change_days, one_of("159")
        ),
        row("ftth_pms", "reference,changed_on,covered_dwellings", one_of("P"), days, one_of("159")),
        row("ftth_site_availabilities", "site,party,available_on", one_of("S"), one_of("AB"), days),
        row("ftth_lines", "reference,party,gtr", one_of(["L1"]), one_of("AB"), one_of("01")),
        row("ftth_lines", "reference,reported_on", one_of(["L3"]), days),
    ),
    line_changes,
    st.booleans(),
)
def test_ftth_changes(office, steps, first_change, whole_months):
    load(
        ftth_zones=f"reference,name,bills_whole_months\nZ,Zone,{whole_months}",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nP,Z,2023-06-01,10",
        ftth_sites="reference,pm,installed_on,dwellings\nS,P,2023-06-01,4",
        ftth_prices=MAINTENANCE_PRICE,
        ftth_engagements="reference,party,zone,received_on,rate_percent\n"
        "E,A,Z,2023-01-01,10\nF,B,Z,2024-01-02,5",
        ftth_lines="reference,party,site,outlet,offer,starts_on,reported_on,built_by\n"
        "L1,A,S,O1,cofinanced,2024-01-05,,network\nL2,A,S,O2,cofinanced,2024-01-20,,network\n"
        "L3,B,S,O3,rented,,2024-02-10,operator",
    )
    april = date(2024, 4, 1)
    check([({}, april, True), (first_change, april, True), *steps], {"ftth"})


@settings(max_examples=8)
@given(
    stories(
        row("levy_suppliers", "point,party,starts_on", one_of("LH"), one_of("AB"), days),
        row(
            "levy_suppliers",
            "point,starts_on,ends_on",
            one_of("LH"),
            st.just("2023-12-31"),
            maybe_day,
        ),
        row("levy_points", "reference,connection_kva", one_of("LH"), one_of(["", 400, 600])),
        row("levy_points", "reference,ends_on", one_of("LH"), maybe_day),
        row("levy_peaks", "point,month,peak_kva", one_of("LH"), months, one_of([300, 500, 700])),
        row(
            "levy_announcements",
            "point,received_on,reason,power_kva,effective_on",
            *(
                one_of("LH"),
                st.just("2024-01-01"),
                st.just("reinforcement"),
                one_of([20, 600]),
                days,
            ),
        ),
        row("levy_points", "reference,changed_on,customer", st.just("T"), days, one_of("CD")),
        row("levy_points", "reference,traction", one_of("TU"), one_of("01")),
    ),
    stories(row("levy_points", "reference,changed_on,traction", one_of("TU"), days, one_of("10"))),
)
def test_levy(office, edits, changes):
    load(
        levy_points="reference,voltage,starts_on,power_kva\nL,low,2023-12-31,9\n"
        + "\n".join(f"{point},high,2023-12-31,400" for point in "HTU"),
        levy_suppliers="point,party,starts_on\nL,A,2023-12-31\nH,A,2023-12-31\nT,A,2023-12-31",
    )
    # T serves traction for a while. So does U from the start, and it never has a supplier.
    load(levy_points="reference,changed_on,traction\nT,2024-01-20,1\nT,2024-03-01,0\nU,,1")
    steps = [step for pair in zip(changes, edits, strict=False) for step in pair]
    check([({}, date(2024, 4, 1), True), *steps], {"levy"})


GAS_TARIFF = (
    "tariff,valid_from,currency,peak_cents,winter_cents,td_max_percent,d_max_percent,"
    "block_cents,fixed_monthly,minimum_monthly"
)


@settings(max_examples=8)
@given(
    stories(
        row(
            "gas_contracts",
            "reference,changed_on,tariff,td_reduction_percent,daily_readings",
            *(st.just("G"), months, one_of(["1,0", "3,0", "3,4"]), one_of(["", "0", "1"])),
        ),
        row("gas_readings", "contract,month,volume_m3", st.just("G"), months, one_of([0, 5, 90])),
        row(
            "gas_tariffs",
            GAS_TARIFF,
            *(one_of("31"), days, st.just("EUR,182,711.5,6,19"), one_of(["9,1,", "11,,8"])),
        ),
    )
)
def test_gas(office, steps):
    readings = months_from(date(2023, 2, 1), date(2024, 4, 1))
    load(
        gas_contracts="reference,changed_on,party,tariff,starts_on\nG,,C,1,2024-01-01\nG,2024-02-01,,3,",
        gas_tariffs=f"{GAS_TARIFF}\n1,2024-01-01,EUR,182,711.5,,,10,,\n3,2024-01-01,EUR,182,711.5,6,19,7,2,4",
        gas_readings="contract,month,volume_m3\n"
        + "\n".join(f"G,{it},{90 - 5 * it.month}" for it in readings),
    )
    check([({}, date(2024, 4, 1), True), *steps], {"gas"})


@settings(max_examples=6)
@given(
    stories(
        row("connections", "reference,changed_on,party", one_of("FGM"), days, one_of("ABCD")),
        row("connections", "reference,party", one_of("FGM"), one_of("ABCD")),
        row(
            "connections",
            "reference,party,extension,connected_on,category,offset_m",
            *(one_of("NP"), one_of("CD"), st.just("X"), days),
            *(st.just("domestic"), one_of([30, 90])),
        ),
        row("extensions", "reference,completed_on", st.just("W"), days),
    )
)
def test_extensions(office, steps):
    load(
        extensions="reference,length_m,cost,currency,completed_on,reinforces\n"
        "X,100,9000,EUR,2023-06-01,\nW,50,3000,EUR,2024-02-01,X",
        connections="reference,party,extension,connected_on,category,funds_extension,"
        "funded_reinforcement\nF,A,X,2023-06-01,domestic,yes,W\nG,B,X,2023-06-01,domestic,yes,\n"
        "M,C,X,2024-01-01,domestic,no,\nQ,D,X,2024-03-15,domestic,no,",
    )
    check([({}, date(2024, 4, 1), True), *steps], {"extensions"})


def curve(month, cut, kw):
    slots = month_slots(month)[cut : -cut or None : 6]
    return {
        "curve-P": "timestamp,kw,minutes\n"
        + "\n".join(f"{instant_of(it).isoformat()},{kw},60" for it in slots)
    }


def hta_change(name, values):
    return row(
        "hta_contracts", f"reference,changed_on,{name}", st.just("K"), months, one_of(values)
    )


@settings(max_examples=10)
@given(
    stories(
        st.builds(curve, months, one_of([0, 6, 60]), one_of([300, 450])),
        hta_change("meters", "123"),
        hta_change("loss_factor", ["1", "1.02", "1.2"]),
        hta_change("peak_hours,offpeak_hours", ["08:00-12:00,", ",20:00-08:00"]),
    )
)
def test_hta(office, steps):
    load(
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nK,A,P,2024-01-01,turpe-cu,400/400/400/400/400",
        # An increase of power looks back at the curve and the hours of the month before it.
        hta_amendments="reference,contract,type,effective_on,powers_kw\n"
        "U,K,powers,2024-03-01,420/420/420/420/420",
    )
    # A missing month would leave a problem open, and every computation would start from it.
    whole = {"curve-P": "timestamp,kw,minutes\n2024-01-01,390,174180"}
    check([(whole, date(2024, 4, 1), True), *steps], {"hta"})


@pytest.mark.parametrize(
    ("seconds", "edit", "is_long"), [(0, "zone", False), (9, "zone", True), (9, "line", False)]
)
def test_a_small_edit_is_not_queued_behind_long_work(office, seconds, edit, is_long):
    load(
        ftth_zones="reference,name\nZ,Zone",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nP,Z,2023-06-01,10",
        ftth_sites="reference,pm,installed_on,dwellings\nS,P,2023-06-01,1",
        ftth_prices=MAINTENANCE_PRICE,
        ftth_lines="reference,party,site,outlet,offer,starts_on,built_by\nL,A,S,O,rented,2024-01-05,network",
    )
    run("recompute", "--until", "2024-02-01")
    Scope.objects.update(longest_seconds=seconds)
    line = Line.objects.get()
    line.gtr, line.site.pm.zone.name = True, "Other"
    (line if edit == "line" else line.site.pm.zone).save()
    assert Job.objects.get().is_long == is_long
