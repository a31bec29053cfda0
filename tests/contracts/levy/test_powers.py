"""Connection capacities, and announcements that share a day."""

import re

import pytest
from django.utils import timezone

from quotepart.contracts.levy.models import Announcement, Point
from quotepart.core.periods import add_months
from tests.support import form_errors, load, page_text, pdf_text, pending, refusal, run

APRIL = ("--until", "2024-04-01")
ANNOUNCEMENTS = "point,received_on,reason,power_kva,effective_on\n"
ANNUAL, REINFORCEMENT = "H1,2024-02-05,annual,700,", "H1,2024-02-05,reinforcement,800,2024-03-01"


def above_capacity():
    """The point, peak, month and capacity of each warning."""
    pattern = r"(\w+) reached ([\d.]+) kVA in (\d\d)/2024, above the ([\d.]+) kVA"
    return sorted(re.findall(pattern, run("recompute", *APRIL).err))


def test_a_high_voltage_peak_warns_above_the_capacity_and_not_above_the_power(brussels):
    load(levy_peaks="point,month,peak_kva\nH1,2024-01,500\nH1,2024-02,522\nH1,2024-03,522")
    assert above_capacity() == []
    amounts = pending()
    load(levy_points="reference,connection_kva\nH1,500")
    assert above_capacity() == [("H1", "522", "02", "500"), ("H1", "522", "03", "500")]
    assert pending() == amounts
    load(levy_announcements=f"{ANNOUNCEMENTS}H1,2024-03-02,reinforcement,600,2024-03-20")
    assert above_capacity() == [("H1", "522", "02", "500")]


def test_an_exempt_point_is_warned_too(brussels):
    load(
        levy_points="reference,connection_kva,traction\nH1,500,yes",
        levy_peaks="point,month,peak_kva\nH1,2024-01,501",
    )
    assert above_capacity() == [("H1", "501", "01", "500")]


def test_at_low_voltage_the_protection_gives_the_capacity(brussels, viewer):
    load(levy_peaks="point,month,peak_kva\nL2,2024-01,9.2\nL2,2024-02,11")
    assert above_capacity() == [("L2", "11", "02", "9.2")]
    warning = "It needs a reinforcement"
    for point in Point.objects.all():
        page = page_text(viewer.get(point.get_absolute_url()))
        assert (warning in page) == (point.reference == "L2")
    load(levy_points="reference,connection_kva\nL2,12")
    assert above_capacity() == []


@pytest.mark.parametrize(("peak", "is_said"), [(500, False), (522, True)])
def test_the_letter_says_when_a_reinforcement_is_needed(brussels, viewer, peak, is_said):
    month = add_months(timezone.localdate(), -1)
    load(
        levy_points="reference,connection_kva\nH1,500",
        levy_peaks=f"point,month,peak_kva\nH1,{month:%Y-%m},{peak}",
    )
    letter = viewer.get(f"{Point.objects.get(reference='H1').get_absolute_url()}letter/")
    assert ("un renforcement est nécessaire" in pdf_text(letter.content)) == is_said


def test_a_cap_or_an_exemption_before_2007_is_never_silent(office):
    load(
        levy_years="year,coefficient\n2006,1\n2007,1",
        levy_points="reference,voltage,starts_on,power_kva,traction\nBIG,high,2006-12-01,6000,no\n"
        "TRAM,high,2006-12-01,900,yes\nSMALL,high,2006-12-01,900,no",
        levy_suppliers="point,party,starts_on\nBIG,A,2006-12-01\nTRAM,A,2006-12-01\nSMALL,A,2006-12-01",
    )
    warnings = run("recompute", "--until", "2007-03-01").err
    assert sorted(re.findall(r"(\w+) is capped or exempt in (\d+)", warnings)) == [
        ("BIG", "2006"),
        ("TRAM", "2006"),
    ]


def stored():
    return dict(Announcement.objects.values_list("reason", "power_kva"))


def test_one_day_holds_one_announcement_for_each_reason(brussels, clerk):
    for _again in range(2):
        load(levy_announcements=f"{ANNOUNCEMENTS}{ANNUAL}\n{REINFORCEMENT}")
        assert stored() == {"annual": 700, "reinforcement": 800}
    assert "already on row 2" in refusal(levy_announcements=f"{ANNOUNCEMENTS}{ANNUAL}\n{ANNUAL}")
    point = Point.objects.get(reference="H1")
    typed = {"point": point.pk, "reason": "annual", "received_on": "05/02/2024", "power_kva": 1}
    errors = form_errors(clerk.post("/levy/announcement/add/", typed))
    assert "H1, 05/02/2024, annual announcement" in errors["__all__"]


def test_a_file_without_reasons_updates_the_days_only_announcement(brussels):
    update = "point,received_on,power_kva\nH1,2024-02-05,650"
    assert "A new row needs this column" in refusal(levy_announcements=update)
    load(levy_announcements=ANNOUNCEMENTS + ANNUAL)
    load(levy_announcements=update)
    assert stored() == {"annual": 650}
    load(levy_announcements=ANNOUNCEMENTS + REINFORCEMENT)
    assert "Several stored rows fit" in refusal(levy_announcements=update.replace("650", "1"))
    assert stored() == {"annual": 650, "reinforcement": 800}
