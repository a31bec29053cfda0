"""This module computes the discount or surcharge for a direct debit's delay (art. 8.2.1.2)."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Layout, register_kind
from quotepart.billing.documents.lines import build_line
from quotepart.billing.documents.terms import Terms
from quotepart.billing.models import Charge, Line
from quotepart.billing.taxes import TaxTable
from quotepart.core import french
from quotepart.core.money import round_to_unit
from quotepart.core.taxes import Taxes
from quotepart.core.text import in_french

# These kinds have no layout of their own: they join the document of the charges that they adjust,
# and take those charges' taxes.
NO_DOCUMENT = Layout("terms", "")
DISCOUNT = register_kind(
    ChargeKind("terms.discount", _("Discount for early payment"), NO_DOCUMENT, "665")
)
SURCHARGE = register_kind(
    ChargeKind("terms.surcharge", _("Surcharge for deferred payment"), NO_DOCUMENT, "768")
)

Grouped = list[tuple[Line, list[Charge]]]


def make_adjustment_lines(grouped: Grouped, terms: Terms, taxes: TaxTable) -> Grouped:
    """Return the discount or surcharge lines for these lines, one for each set of taxes.

    Corrections get lines of their own, at the percentage of the invoice that they correct.
    """
    bases: dict[tuple[Decimal, Taxes, bool], Decimal] = defaultdict(Decimal)
    for line, charges in grouped:
        is_correction = charges[0].corrects_id is not None
        for charge in charges:
            percent = _find_original_percent(charge) if is_correction else terms.percent
            bases[percent, line.taxes, is_correction] += charge.amount
            for standing in _find_standing_corrections(charge):
                # Only what is still owed takes today's percentage. The rest offsets a correction.
                bases[percent, line.taxes, False] += standing.amount
                bases[_find_original_percent(standing), line.taxes, True] -= standing.amount
    last = max((charges[-1] for _line, charges in grouped), key=lambda charge: charge.due_on)
    added: Grouped = []
    for (percent, own_taxes, is_correction), exact in bases.items():
        base = round_to_unit(exact, last.currency)
        amount = round_to_unit(base * percent / 100, last.currency)
        if not amount or (base < 0 and not is_correction):
            continue
        kind = DISCOUNT if percent < 0 else SURCHARGE
        reason = "Au taux de la facture rectifiée" if is_correction else terms.arithmetic
        charge = Charge(
            key=kind.code,
            party_id=last.party_id,
            kind=kind.code,
            label=in_french(kind.label),
            due_on=last.due_on,
            served_from=timezone.localdate(),
            served_until=timezone.localdate(),
            quantity=Decimal(1),
            unit_price=amount,
            amount=amount,
            currency=last.currency,
            explanation=french.fill(
                "{reason} : {base} × {percent} % = {amount} (art. 8.2.1.2).",
                reason=reason,
                base=french.money(base, last.currency),
                percent=french.number(percent, 2),
                amount=french.money(amount, last.currency),
            ),
        )
        treatment = taxes.look_up(kind.code, last.currency, last.due_on).treatment
        position = len(grouped) + len(added) + 1
        added.append(
            (build_line(position, treatment._replace(taxes=own_taxes), [charge]), [charge])
        )
    return added


def _find_standing_corrections(charge: Charge) -> Iterable[Charge]:
    """Return the corrections that a rebilled charge makes up for, since they are not cancelled."""
    if charge.corrects_id or not charge.previous_amount:
        return ()
    same = {
        name: getattr(charge, name) for name in ("scope_id", "key", "kind", "due_on", "currency")
    }
    standing = Charge.objects.documented().standing()
    return standing.filter(**same, party__in=charge.party.with_duplicates())


def _find_original_percent(charge: Charge) -> Decimal:
    """Return the discount or surcharge percentage at which a corrected amount was first billed."""
    while charge.corrects:
        charge = charge.corrects
    assert charge.line
    return Decimal(charge.line.document.terms.get("percent", 0))
