"""These tests import curve files in each layout, with made-up values."""

import csv
import io
from collections import Counter
from datetime import datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.contracts.metering.models import CurveMonth, Point
from tests.core.workbooks import archive, xlsx
from tests.support import (
    attempt,
    form_errors,
    load,
    page_text,
    refusal,
    rolled_back,
    run,
    try_load,
    work,
)

pytestmark = pytest.mark.django_db

MIDNIGHT = datetime.fromisoformat("2026-01-05")
# This day has a step of 30 minutes, and its n-th half hour draws n kW.
DAY = [
    (MIDNIGHT + timedelta(minutes=30 * n), MIDNIGHT + timedelta(minutes=30 * n + 30), n)
    for n in range(48)
]


def lines(header, row, rows=DAY):
    return "\n".join(
        [
            header,
            *(
                row.format(start=start, end=end, kw=kw, w=1000 * kw, wh=500 * kw)
                for start, end, kw in rows
            ),
        ]
    )


LAYOUTS = {
    "enedis history": lines(
        "Identifiant PRM;Date de debut;Unite\nP;05/01/2026;W\nHorodate;Valeur",
        "{end:%Y-%m-%dT%H:%M:%S}+01:00;{w}",
    ),
    "enedis r63": lines(
        "Identifiant PRM;Date de début;Grandeur physique;Unité;Horodate;Valeur;Pas",
        "P;2020-01-01;PA;W;{start};{w};PT30M\nP;2020-01-01;PRI;VAr;{start};7;PT30M",
    ),
    "enedis workbook": xlsx(
        [["Page d'accueil"]],
        [
            ["", "Point Référence Mesure (PRM) : ", "P"],
            ["", "", "Début", "Fin", "Valeur (en kW)"],
            *(
                ["", "", f"{start:%d/%m/%Y %H:%M:%S}", f"{end:%d/%m/%Y %H:%M:%S}", f"{kw},000"]
                for start, end, kw in DAY
            ),
        ],
    ),
    "date and time in Wh": lines(
        "Point;Date;Heure;Énergie (Wh)", "P;{start:%d/%m/%Y};{start:%Hh%M};{wh}"
    ),
    "spreadsheet cells": xlsx(
        [
            ["point", "date", "time", "kW"],
            *(["P", f"{start:%F}", f"{start:%H:%M}", kw] for start, _end, kw in DAY),
        ]
    ),
    "newest first, each row twice": lines(
        "point,timestamp,kw", "P,{start},{kw}\nP,{start},{kw}", DAY[::-1]
    ),
}


def exported(point="P"):
    return list(csv.DictReader(io.StringIO(run("export", "curve", "--point", point).out)))


def kilowatts(point="P"):
    return [float(row["kw"]) for row in exported(point)]


def plain_curve(*rows, header="timestamp,kw"):
    return {"curve-P": "\n".join([header, *rows])}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_curve(layout):
    result = load(Enedis_export=LAYOUTS[layout])
    assert kilowatts() == [n // 3 for n in range(144)]
    assert exported()[3] == {
        "timestamp": "2026-01-05T00:30:00+01:00",
        "kw": "1.000",
        "origin": "measured",
    }
    assert "P: 564 kWh from 05/01/2026 00:00 to 06/01/2026 00:00" in result.out
    assert "hides overruns" in result.err


AUTUMN = ["01:30,1", "02:00,2", "02:30,3", "02:00,4", "02:30,5", "03:00,6"]


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4, 5), (0, 1, 3, 2, 4, 5), (5, 4, 3, 2, 1, 0)])
def test_the_autumn_hour_comes_twice(order):
    load(**plain_curve(*(f"25/10/2026 {AUTUMN[at]}" for at in order)))
    assert kilowatts()[::3] == [1, 2, 3, 4, 5, 6]


def test_a_lost_autumn_hour_is_a_gap():
    load(**plain_curve(*(f"25/10/2026 {AUTUMN[at]}" for at in (0, 1, 2, 5))))
    assert [row["timestamp"][11:] for row in exported() if row["origin"] != "measured"][::5] == [
        "02:00:00+01:00",
        "02:50:00+01:00",
    ]


@pytest.mark.parametrize(
    ("day", "spans", "points"),
    [
        ("29/03/2026", ["01:30-03:00", "03:00-03:30"], 6),
        ("29/03/2026", ["01:30-02:00", "03:00-03:30"], 6),
        (
            "25/10/2026",
            ["01:30-02:00", "02:00-02:30", "02:30-02:00", "02:00-02:30", "02:30-03:00"],
            15,
        ),
    ],
)
def test_starts_and_ends_across_clock_changes(day, spans, points):
    load(
        **plain_curve(
            *(f"{day} {span[:5]},{day} {span[6:]},1" for span in spans), header="Début,Fin,kW"
        )
    )
    assert [row["origin"] for row in exported()] == ["measured"] * points


def test_a_change_of_step_is_told_from_missing_rows():
    minutes = [*range(0, 120, 30), *range(120, 200, 10), 220, 230]
    load(**plain_curve(*(f"{MIDNIGHT + timedelta(minutes=at)},5" for at in minutes)))
    assert [at for at, row in enumerate(exported()) if row["origin"] != "measured"] == [20, 21]


def test_blanks_are_gaps_that_erase_nothing_and_zero_is_a_value():
    values = ["6", "NA", "", "null", "0"]
    rows = [f"2026-01-05 00:{at}0,{value}" for at, value in enumerate(values)]
    load(**plain_curve(*rows))
    assert kilowatts() == [6, 4.5, 3, 1.5, 0]
    load(**plain_curve("2026-01-05 00:00,", "2026-01-05 00:10,1"))
    assert kilowatts()[:2] == [6, 1]
    assert "1 unchanged" in load(**plain_curve(*rows[:1], "2026-01-05 00:10,1")).out


def test_several_meters_in_a_file_and_several_files_in_an_archive():
    two = "prm,timestamp,kw,minutes\nA,2026-01-05,1,10\nB,2026-01-05,2,10"
    one = plain_curve("2026-01-05,3,10", header="timestamp,kw,minutes")["curve-P"]
    load(
        curves=archive(
            {"janvier/site.csv": two, "curve-C.csv": one, "z.xlsx": LAYOUTS["enedis workbook"]}
        )
    )
    assert [kilowatts(point) for point in "ABC"] == [[1], [2], [3]]
    assert len(kilowatts()) == 144


def test_a_files_name_does_not_replace_its_meters_number_with_a_word():
    load(**{"curve-january": LAYOUTS["enedis history"]})
    assert Point.objects.get().reference == "P"


PART_OF_A_DAY = "Horodate;Valeur\n05/01/2026 08:00;1\n05/01/2026 08:10;2"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PART_OF_A_DAY, "in W, kW, Wh or kWh?"),
        (PART_OF_A_DAY.replace("Valeur", "kW"), "start of its step, or the end?"),
        (
            "timestamp,kw\n2026-01-05 00:00,1\n2026-01-05 00:10,1\n2026-01-05 00:00,2",
            "row 4: Another row gives a different",
        ),
        (
            "timestamp,kw,minutes\n2026-01-05 00:00,1,30\n2026-01-05 00:10,1,10",
            "row 3: This overlaps",
        ),
        ("timestamp,kw\n2026-03-29 02:10,1\n2026-03-29 02:20,1", "clocks went forward"),
        ("timestamp,kw\nsoon,1\n2026-01-05 00:10,-1", "row 2, column “timestamp”"),
        ("timestamp,kw\n2026-01-05 00:00,1\n2026-01-05 00:10,-1", "row 3, column “kw”"),
        ("timestamp,kw\n2026-01-05 00:00,1,5\n2026-01-05 00:10,1", "more cells than the header"),
        ("timestamp,w\n2026-01-05 00:00,1.234\n2026-01-05 00:10,1", "ambiguous"),
        ("timestamp,kw\n2026-01-05,1", "step cannot be told"),
        ("timestamp,kw,kwh\n2026-01-05,1,1", "Several columns"),
        ("timestamp,kw,minutes\n2026-01-05,9000000,10", "Check its unit"),
        ("timestamp,kw,minutes\n2001-01-05,1,10\n2026-01-05,1,10", "20 years at most"),
        ("a,b\n1,2", "No curve was found"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(content, cause):
    assert cause in refusal(**{"curve-P": content})
    assert not Point.objects.exists()


def test_options_answer_the_questions():
    load("--point", "P", "--unit", "Wh", "--stamps", "end", curve=PART_OF_A_DAY)
    assert [(row["timestamp"][11:16], row["kw"]) for row in exported()] == [
        ("07:50", "0.006"),
        ("08:00", "0.012"),
    ]
    assert "Give --point" in attempt("export", "curve", "--point", "Q").err


def test_the_browser_asks_then_shows_what_it_understood(clerk):
    url = clerk.post(
        "/core/upload/new/", {"tables": SimpleUploadedFile("courbe P.csv", PART_OF_A_DAY.encode())}
    ).url
    work()
    assert "Check again with these answers" in page_text(clerk.get(url))
    clerk.post(f"{url}answer/", {"unit": "kW", "stamps": "start"})
    work()
    assert "08:00 to 05/01/2026 08:20. Unit: kW. Step: 10 min, stamped at its start" in page_text(
        clerk.get(url)
    )
    clerk.post(f"{url}confirm/")
    work()
    assert kilowatts() == [1, 2]


def test_a_manual_value_needs_its_reason_and_outlives_imports(clerk):
    load(curve=LAYOUTS["enedis history"])
    form = {
        "point": Point.objects.get().pk,
        "starts_at": "05/01/2026 00:00",
        "ends_at": "05/01/2026 00:20",
        "kw": "7",
    }
    assert "reason" in form_errors(clerk.post("/metering/correction/add/", form))
    assert "Set by hand" in page_text(
        clerk.post("/metering/correction/add/", form | {"reason": "Relevé"}, follow=True)
    )
    assert (
        "overlaps"
        in form_errors(clerk.post("/metering/correction/add/", form | {"reason": "Encore"}))[
            "starts_at"
        ]
    )
    load(**plain_curve("2026-01-05 00:00,1,30", header="timestamp,kw,minutes"))
    assert [(row["kw"], row["origin"]) for row in exported()[1:3]] == [
        ("7.000", "manual"),
        ("1.000", "measured"),
    ]


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.integers(0, 9000),
    st.sampled_from([b"", b";", b",", b"\n", b"9", b"99999", b'"', b"-", b"\xff"]),
)
def test_a_damaged_file_is_read_whole_or_refused(layout, position, noise):
    content = LAYOUTS[layout] if isinstance(LAYOUTS[layout], bytes) else LAYOUTS[layout].encode()
    at = position % len(content)
    with rolled_back():
        result = try_load(curve=content[:at] + noise + content[at + 2 :])
        stored = {
            (point.reference, row["timestamp"]): float(row["kw"])
            for point in Point.objects.all()
            for row in exported(point.reference)
            if row["origin"] == "measured"
        }
        assert CurveMonth.objects.exists() == result.ok
    if result.ok:
        # Damage to the meter's number renames the point, so compare with the fullest one.
        ((point, _count),) = Counter(point for point, _stamp in stored).most_common(1)
        intact = {
            (point, f"{MIDNIGHT + timedelta(minutes=10 * n):%FT%T}+01:00"): n // 3
            for n in range(144)
        }
        # Two bytes touch two rows at most, and a row covers three steps of ten minutes.
        most = 0 if isinstance(LAYOUTS[layout], bytes) else 6
        assert len(intact.items() - stored.items()) <= most, result
        assert len(stored.items() - intact.items()) <= most, result
    else:
        assert "curve.csv" in result.err


def energies(minutes_and_kwh):
    rows = (f"{MIDNIGHT + timedelta(minutes=at)},{kwh}" for at, kwh in minutes_and_kwh)
    return plain_curve(*rows, header="timestamp,Énergie (kW.h)")


@pytest.mark.parametrize(("step", "rows", "kwh"), [(30, 3, 300), (60, 4, 100)])
def test_energies_that_belie_the_inferred_step_get_a_question(step, rows, kwh):
    before = [(10 * n, 100) for n in range(12)]
    odd = [(120 + step * n, kwh) for n in range(rows)]
    after = [(120 + step * rows + 10 * n, 100) for n in range(3)]
    assert "row 14: Does the step change here" in refusal(**energies(before + odd + after))


def test_missing_rows_among_energies_are_told():
    assert "missing rows" in load(**energies((at, 100) for at in (0, 10, 20, 40, 50))).err
    assert kilowatts() == [600] * 6


def test_production_is_not_consumption():
    header, row = "timestamp,kw,minutes,Grandeur métier", "2026-01-05,{},10,{}"
    assert "drawn from the network" in refusal(**plain_curve(row.format(9, "PROD"), header=header))
    load(**plain_curve(row.format(9, "PROD"), row.format(1, "CONS"), header=header))
    assert kilowatts() == [1]


def test_a_later_day_pasted_first_leaves_the_autumn_hour_in_order():
    load(**plain_curve("25/10/2026 03:30,7", *(f"25/10/2026 {each}" for each in AUTUMN)))
    assert kilowatts()[::3] == [1, 2, 3, 4, 5, 6, 7]


def meter(name, kw=1, heading="kw"):
    return f"prm,timestamp,{heading},minutes\n{name},2026-01-05,{kw},10"


def test_an_archives_files_must_agree():
    assert "different values" in refusal(curves=archive({"a": meter("A"), "b": meter("A", 2)}))
    two = archive({"a": meter("A"), "b": meter("B")})
    assert "Two meters cannot both be" in refusal("--point", "P", curves=two)


def test_an_answer_does_not_replace_what_an_archives_other_files_say():
    load("--unit", "W", curves=archive({"a": meter("A", 2000, "value"), "b": meter("B", 2)}))
    assert kilowatts("A") == kilowatts("B") == [2]


def test_another_meters_file_is_not_taken_silently(office):
    assert "that of the meter A, not of P" in load("--point", "P", curve=meter("A")).err
    load(
        hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nC,A,A,2026-01-01,turpe-cu,9/9/9/9/9"
    )
    assert "that of the meter A" in refusal("--point", "P", curve=meter("A"))
    assert "cannot be a point" in refusal(curve=meter("3.00012E+13"))
