"""This module finds the issued documents whose taxes are not those now set for their due dates.

That happens when a rate is entered late, and when an earlier release knew only one default rate.
"""

from typing import NamedTuple

from django.db.models import F, Q
from django.utils.translation import gettext as _

from quotepart.billing.activities import CHARGE_KINDS
from quotepart.billing.documents.adjustments import NO_DOCUMENT
from quotepart.billing.documents.cancellation import is_wholly_cancelled
from quotepart.billing.documents.corrections import follow_links, read_party_links
from quotepart.billing.models import Charge, Document, Line, Party
from quotepart.billing.models.documents import read_taxes, select_void_ids
from quotepart.billing.models.issuer import read_office_territory
from quotepart.billing.taxes import TaxTable, select_lines_with_own_taxes
from quotepart.core.taxes import Taxes
from quotepart.core.text import number


class Mistaxed(NamedTuple):
    document: Document
    # These two describe the taxes of its first line that differs.
    billed: str
    due: str


def describe_taxes(taxes: Taxes) -> str:
    named = (f"{it.name} {number(it.percent)}\u00a0%" for it in taxes if it.percent is not None)
    return " + ".join(named) or _("no tax")


def find_mistaxed_documents() -> list[Mistaxed]:
    """Return those documents in order of issue, leaving out any that was wholly cancelled."""
    table = TaxTable(read_office_territory())
    table.read_foreign_treatments(list(Party.objects.exclude(foreign_treatment=None)))
    # Corrections, discounts and roundings take the taxes of the lines that they follow.
    kinds = [code for code, kind in CHARGE_KINDS.items() if kind.layout != NO_DOCUMENT]
    # A correction of a cancelled line has none left to follow, unless it took that line back whole.
    void = select_void_ids()
    orphans = Charge.objects.documented().filter(corrects__line__document__in=void)
    orphans = orphans.exclude(amount=-F("previous_amount"))
    lines = (
        Line.objects.filter(Q(previous_amount=None) | Q(pk__in=orphans.values("line")))
        .filter(kind__in=kinds)
        .exclude(document__in=void)
        .exclude(pk__in=select_lines_with_own_taxes())
        .order_by("document_id", "pk")
    )
    columns = ("document", "document__party", "document__currency", "kind", "due_on")
    found: dict[int, tuple[str, str]] = {}
    for pk, party_id, currency, kind, due_on, percent, named in lines.values_list(
        *columns, "vat_percent", "named_taxes"
    ).iterator():
        ruling = table.exempt(table.look_up(kind, currency, due_on), party_id)
        billed, due = read_taxes(percent, named), ruling.treatment.taxes
        if pk not in found and _list_rates(billed) != _list_rates(due):
            is_known = ruling.problem is None
            wanted = describe_taxes(due) if is_known else _("taxes that are still to be entered")
            found[pk] = describe_taxes(billed), wanted
    documents = Document.objects.defer("details").in_bulk(found)
    return [Mistaxed(documents[pk], *it) for pk, it in found.items() if _stands(documents[pk])]


def _list_rates(taxes: Taxes) -> list[object]:
    return [(tax.name, tax.percent) for tax in taxes if tax.percent is not None]


def _stands(document: Document) -> bool:
    family = follow_links(
        [document.pk], read_party_links(document.party.survivor.pk, both_ways=True)
    )
    return len(family) == 1 or not is_wholly_cancelled(family)
