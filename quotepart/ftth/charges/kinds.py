"""This module declares the FTTH kinds of charges, and the documents that they are printed on."""

from collections.abc import Callable

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Funding, Layout
from quotepart.ftth.charges.statement import summarise_quotas

_ACCESS = Layout("ftth", "Accès aux lignes FTTH")
_QUOTAS = Layout(
    "ftth.droit_de_suite",
    "Droits de suite de cofinancement FTTH",
    "documents/ftth/droits_de_suite.html",
    sign=-1,
    summarise=summarise_quotas,
)
_RESTITUTIONS = Layout("ftth.restitution", "Restitutions de frais de mise en service FTTH", sign=-1)


def _pool_by_key_prefix(count: int) -> Callable[[str], str]:
    """Return a function that names a charge's funding pool by the first parts of its key.

    Keys start with `step/ID` or with `order/OPERATOR/DAY`.
    """
    return lambda key: "/".join(key.split("/")[:count])


read_takeover_pool = _pool_by_key_prefix(3)

COVERED = ChargeKind("ftth.covered", _("Co-financing of covered dwellings"), _ACCESS)
CONNECTABLE = ChargeKind("ftth.connectable", _("Co-financing of connectable dwellings"), _ACCESS)
CONTRIBUTION = ChargeKind("ftth.contribution", _("Contribution to droits de suite"), _ACCESS)
DROIT_DE_SUITE = ChargeKind(
    "ftth.droit_de_suite",
    _("Droit de suite on co-financing"),
    _QUOTAS,
    funding=Funding(CONTRIBUTION, _pool_by_key_prefix(2)),
)
LINE = ChargeKind("ftth.line", _("Co-financed line"), _ACCESS)
RENTAL = ChargeKind("ftth.rental", _("Rented line"), _ACCESS)
MAINTENANCE = ChargeKind("ftth.maintenance", _("Drop-cable maintenance"), _ACCESS)
GTR = ChargeKind("ftth.gtr", _("10-hour repair guarantee (GTR)"), _ACCESS)
ACTIVATION = ChargeKind("ftth.activation", _("First activation of a drop cable"), _ACCESS)
CONTINUITY = ChargeKind("ftth.continuity", _("Optical continuity at the PM"), _ACCESS)
INFORMATION_FEE = ChargeKind("ftth.information_fee", _("Line information fee"), _ACCESS)
SUBCONTRACT_EXCESS = ChargeKind(
    "ftth.subcontract_excess", _("Subcontracting above the cap"), _ACCESS
)
TAKEOVER = ChargeKind("ftth.takeover", _("Takeover of an existing drop cable"), _ACCESS)
TAKEOVER_FEE = ChargeKind("ftth.takeover_fee", _("Takeover management fee"), _ACCESS)
RESTITUTION = ChargeKind(
    "ftth.restitution",
    _("Restitution after a takeover"),
    _RESTITUTIONS,
    waits_for=_("held until a payment of the takeover is recorded."),
    funding=Funding(TAKEOVER, read_takeover_pool),
)
LINK = ChargeKind("ftth.link", _("NRO-PM link or extra fibres"), _ACCESS)
LINK_MONTHLY = ChargeKind("ftth.link_monthly", _("NRO-PM link, monthly"), _ACCESS)
SERVICE = ChargeKind("ftth.service", _("FTTH service or repair"), _ACCESS)

ALL = [
    COVERED,
    CONNECTABLE,
    CONTRIBUTION,
    DROIT_DE_SUITE,
    LINE,
    RENTAL,
    MAINTENANCE,
    GTR,
    ACTIVATION,
    CONTINUITY,
    INFORMATION_FEE,
    SUBCONTRACT_EXCESS,
    TAKEOVER,
    TAKEOVER_FEE,
    RESTITUTION,
    LINK,
    LINK_MONTHLY,
    SERVICE,
]
