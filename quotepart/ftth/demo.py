"""This module loads the FTTH demo: a zone with an early operator, a latecomer and a tenant.

The tenant also has an engagement that awaits approval. A second zone is billed under a made-up
offer, and one of its operators is leaving.
"""

from datetime import date
from decimal import Decimal
from functools import partial

from quotepart.billing.demo import sample_party
from quotepart.billing.models import Party
from quotepart.core.facts.edits import save_fact
from quotepart.core.models import User
from quotepart.core.money import round_half_up
from quotepart.core.periods import add_months
from quotepart.core.roles import Role
from quotepart.ftth.indexation import accept_indexation, propose_next_grid
from quotepart.ftth.models import (
    Engagement,
    IndexValue,
    Line,
    Link,
    Offer,
    Pm,
    Service,
    ServiceShare,
    Site,
    Zone,
)
from quotepart.ftth.offers import copy_offer


def load(today: date) -> None:
    month = today.replace(day=1)
    zone = Zone.objects.create(
        reference="Z-BOCAGE", name="Bocage", ab_initio_deadline=date(2019, 6, 30)
    )
    azur, bravo, cirrus = (
        sample_party(name.upper(), f"{name} Télécom", f"{number} avenue de la Fibre")
        for number, name in enumerate(("Azur", "Bravo", "Cirrus"), start=1)
    )
    sites = _create_network(zone)
    _index_until(zone.offer, today)
    # These dates are fixed, to match the published grids and indices.
    engage = partial(Engagement.objects.create, zone=zone, approval=Engagement.Approval.APPROVED)
    engage(reference="E-1", party=azur, received_on=date(2019, 5, 20), rate_percent=15)
    engage(reference="E-2", party=bravo, received_on=date(2020, 9, 14), rate_percent=10)
    engage(reference="E-3", party=bravo, received_on=date(2024, 3, 18), rate_percent=25)
    _create_lines(sites, [azur, bravo, cirrus], month)
    _create_orders(zone, azur, bravo, month)
    _record_availability(sites[6], bravo)
    _record_changes(sites[1], month)
    _create_second_zone(zone.offer, azur, bravo, month)

    clerk = User.objects.get(role=Role.CLERK)
    newcomer = Engagement(
        reference="E-4", zone=zone, party=cirrus, received_on=today, rate_percent=5
    )
    save_fact(newcomer, clerk)


def _create_network(zone: Zone) -> list[Site]:
    sites = []
    for number, installed_on in enumerate((date(2019, 3, 10), date(2022, 10, 5)), start=1):
        pm = Pm.objects.create(
            reference=f"PM-{number}",
            zone=zone,
            installed_on=installed_on,
            commercial_on=add_months(installed_on, 4),
            covered_dwellings=480 - 80 * number,
        )
        sites += [
            Site.objects.create(
                reference=f"IMB-{number}{index:02}",
                pm=pm,
                installed_on=add_months(installed_on, 6 + index // 3),
                dwellings=4 + 7 * index,
                third_party_cabling=index == 5,
            )
            for index in range(6)
        ]
    return sites


def _create_lines(sites: list[Site], operators: list[Party], month: date) -> None:
    # The tenant takes over two outlets. Last month's is paid, so its restitution has a deadline.
    takeovers = {0: month, 2: add_months(month, -1)}
    for number, site in enumerate(sites):
        Line.objects.create(
            reference=f"L-{number + 1:03}",
            party=operators[number % 2],
            site=site,
            outlet=f"PTO-{number + 1:03}",
            offer=Line.Offer.COFINANCED,
            starts_on=add_months(month, -3).replace(day=1 + 14 * (number % 2)),
            ends_on=takeovers.get(number),
            built_by=Line.Builder.OPERATOR,
            pb_type=Line.PbType.AERIAL,
        )
    for number, day in takeovers.items():
        Line.objects.create(
            reference=f"L-{number + 101}",
            party=operators[2],
            site=sites[number],
            outlet=f"PTO-{number + 1:03}",
            offer=Line.Offer.RENTED,
            starts_on=day,
            gtr=True,
        )
    # This order was reported and is not delivered, so it owes only the information fee.
    Line.objects.create(
        reference="L-102",
        party=operators[2],
        site=sites[1],
        outlet="PTO-102",
        offer=Line.Offer.RENTED,
        reported_on=month,
        built_by=Line.Builder.OPERATOR,
    )


def _record_availability(site: Site, party: Party) -> None:
    """Record what a CR MAD says: this operator got the site and its PM after its last increase."""
    day = date(2024, 4, 2)
    site.pm.availabilities.create(party=party, available_on=day, service_reference="PRESTA-PM-2")
    site.availabilities.create(party=party, available_on=day, service_reference="PRESTA-PB-200")


def _record_changes(site: Site, month: date) -> None:
    """Give a site and its PM more dwellings, and the site's line the GTR."""
    day = add_months(month, -1).replace(day=10)
    site.changes.create(changed_on=day, dwellings=site.dwellings + 6)
    site.pm.changes.create(changed_on=day, covered_dwellings=site.pm.covered_dwellings + 6)
    site.lines.earliest("pk").changes.create(changed_on=day, gtr=True)


def _create_second_zone(shipped: Offer, staying: Party, leaving: Party, month: date) -> None:
    """Create a zone under another offer, where an engagement ends soon with a line to rent."""
    offer = Offer(reference="EXEMPLE", name="Offre fictive à tranches de 10 %")
    copy_offer(shipped, offer, User.objects.get(role=Role.MANAGER))
    offer.tranche_percent, offer.contribution_percent = 10, Decimal(10)
    offer.ex_post_table = "1/1.05/1.1/1.15/1.2"
    offer.save()
    zone = Zone.objects.create(reference="Z-MARAIS", name="Marais", offer=offer)
    built = {"installed_on": date(2023, 9, 4)}
    pm = zone.pms.create(reference="PM-3", covered_dwellings=120, **built)
    site = pm.sites.create(reference="IMB-300", dwellings=12, **built)
    engage = partial(Engagement.objects.create, zone=zone, approval=Engagement.Approval.APPROVED)
    engage(reference="E-5", party=staying, received_on=date(2023, 2, 6), rate_percent=20)
    engage(
        reference="E-6",
        party=leaving,
        received_on=date(2024, 5, 13),
        rate_percent=10,
        terminated_on=add_months(month, 3),
    )
    site.lines.create(
        reference="L-301",
        party=leaving,
        outlet="PTO-301",
        offer=Line.Offer.COFINANCED,
        starts_on=add_months(month, -2),
        built_by=Line.Builder.NETWORK,
    )


def _create_orders(zone: Zone, azur: Party, bravo: Party, month: date) -> None:
    Link.objects.create(
        reference="NRO-1",
        party=bravo,
        pm=zone.pms.all()[1],
        length_km=Decimal("3.2"),
        fibres=2,
        ordered_on=add_months(month, -2),
        available_on=add_months(month, -1),
    )
    repair = Service.objects.create(
        reference="MAL-1", zone=zone, item="repair.door", description="PM-1", starts_on=month
    )
    for party, weight in ((azur, 2), (bravo, 1)):
        ServiceShare.objects.create(service=repair, party=party, weight=weight)


def _index_until(offer: Offer, today: date) -> None:
    """Extend the published indices with sample values, and index the grids up to today."""
    for series in IndexValue.Series:
        last = IndexValue.objects.filter(series=series).latest("year")
        for year in range(last.year + 1, add_months(today, -6).year + 1):
            value = round_half_up(last.value * Decimal("1.02") ** (year - last.year), 2)
            IndexValue.objects.create(series=series, year=year, value=value)
    while (proposal := propose_next_grid(offer, today)).valid_from <= today:
        manager = User.objects.get(role=Role.MANAGER)
        accept_indexation(offer, proposal.valid_from, proposal.highest_factor, manager)
