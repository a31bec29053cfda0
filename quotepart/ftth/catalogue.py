"""This module lists every priced item of an offer, in grids as the price annex prints them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.text import Text
from quotepart.ftth.rules import cofinancing, indexation, lines, links


@dataclass(frozen=True)
class Grid:
    title: Text
    article: str
    rows: dict[str, Text]
    # With columns, an item's code is its row's code, a dot, and its column's code.
    columns: dict[str, Text] | None = None

    def items(self) -> Iterator[tuple[str, Text]]:
        """Yield the code and the label of each item in the grid."""
        for row, label in self.rows.items():
            if self.columns is None:
                yield row, label
            for column, heading in (self.columns or {}).items():
                yield f"{row}.{column}", format_lazy("{}, {}, {}", self.title, label, heading)


BANDS: dict[str, Text] = dict(
    zip(links.BANDS, ("L ≤ 2 km", "2 km < L ≤ 4 km", "L > 4 km"), strict=True)
)

SERVICES: dict[str, Text] = {
    "service.pm_access": _("Passive access to a PM"),
    "service.study.indoor": _("Drop-cable study, indoor PB"),
    "service.study.outdoor": _("Drop-cable study, outdoor PB"),
    "service.study.mobile": _("Mobile site study"),
    "service.bram.activation": _("BRAM cabling, activation"),
    "service.bram.maintenance": _("BRAM cabling, monthly maintenance"),
}
REPAIRS: dict[str, Text] = {
    "repair.travel": _("Travel to a PM"),
    "repair.patching": _("Non-compliant patching"),
    "repair.cord": _("Non-compliant cord"),
    "repair.dead_cords": _("Unused cords left in place"),
    "repair.plug": _("Missing plug"),
    "repair.drawer": _("Drawer badly fixed or closed"),
    "repair.cleaning": _("Cabinet cleaning or closing"),
    "repair.damage": _("Cabinet damage"),
    "repair.door": _("Cabinet door damage"),
    "repair.shelter_lock": _("Shelter lock replacement"),
    "repair.shelter_door": _("Shelter door replacement"),
    "repair.overhaul": _("Overhaul of an outdoor PM"),
}
MONTHLY_SERVICE = "service.bram.maintenance"
QUOTE = "quote"


def _build_link_grid(
    name: str, title: Text, article: str, fibres: int = links.MAX_INITIAL_FIBRES
) -> Grid:
    rows = {f"link.{name}.{band}": label for band, label in BANDS.items()}
    columns: dict[str, Text] = {
        str(count): format_lazy("{} {}", count, "fibres" if count > 1 else "fibre")
        for count in range(1, fibres + 1)
    }
    return Grid(title, article, rows, columns)


def build_grids(line_rates: Iterable[int]) -> tuple[Grid, ...]:
    """Return the grids of an offer that prices its co-financed lines at these rates."""
    return (
        Grid(
            _("Co-financing, per dwelling and tranche, by date of installation"),
            "1.2",
            {
                cofinancing.COVERED: _("Covered dwelling"),
                cofinancing.CONNECTABLE: _("Connectable dwelling"),
                cofinancing.THIRD_PARTY: _("Connectable dwelling, third-party cabling"),
            },
        ),
        Grid(
            _("Co-financed line"),
            "1.4",
            {
                lines.COFINANCED: _("monthly price"),
                indexation.CEILING: _("ceiling without duct rental"),
            },
            {str(rate): f"{rate}\N{NO-BREAK SPACE}%" for rate in line_rates},
        ),
        Grid(
            _("Other monthly prices of a line"),
            "1.4, 2, 7, 8",
            {
                indexation.DUCT: _("Duct rental, included in a line's price"),
                lines.RENTAL: _("Rented line"),
                lines.MAINTENANCE: _("Drop-cable maintenance"),
                lines.GTR: _("10-hour repair guarantee (GTR)"),
            },
        ),
        Grid(
            _("Drop cables"),
            "5",
            {
                "activation.operator": _("Activation, built by the operator"),
                "activation.network": _("Activation, built by the network"),
                lines.CONTINUITY: _("Optical continuity at the PM"),
                lines.INFORMATION: _("Line information fee"),
                lines.TAKEOVER_FEE: _("Takeover management fee"),
                "cap.indoor": _("Subcontracting cap, indoor PB"),
                "cap.chamber": _("Subcontracting cap, chamber PB"),
                "cap.facade": _("Subcontracting cap, facade PB"),
                "cap.aerial": _("Subcontracting cap, aerial PB"),
            },
        ),
        _build_link_grid("ab_initio", _("NRO-PM link, ab initio"), "4.2"),
        _build_link_grid("reference", _("NRO-PM link, a posteriori reference"), "4.3"),
        _build_link_grid("extra", _("Extra fibre, by fibres first ordered"), "4.4"),
        _build_link_grid("monthly", _("NRO-PM link, monthly"), "4.2", links.MAX_FIBRES),
        Grid(_("Services"), "3, 5.7, 9", SERVICES),
        Grid(_("Repair of defects"), "10", REPAIRS),
    )


def list_items(line_rates: Iterable[int]) -> dict[str, Text]:
    """Return the label of each item of such an offer, by code."""
    return {code: label for grid in build_grids(line_rates) for code, label in grid.items()}


# Offers differ by their tranche, so any whole rate may have a price.
_ANY_RATE = range(1, 101)
ITEMS = list_items(_ANY_RATE)
ARTICLES = {code: grid.article for grid in build_grids(_ANY_RATE) for code, _label in grid.items()}


def price_choices() -> list[tuple[str, Text]]:
    return list(ITEMS.items())


def service_choices() -> list[tuple[str, Text]]:
    return [
        *SERVICES.items(),
        (lines.CONTINUITY, _("Re-patching at the PM")),
        *REPAIRS.items(),
        (QUOTE, _("Quoted amount")),
    ]
