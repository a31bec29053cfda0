"""This module gives the day by which a restitution's credit note must be issued (§5.1)."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Min
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge, Party
from quotepart.core.display import Link
from quotepart.core.facts.deadlines import Deadline
from quotepart.core.periods import add_months
from quotepart.ftth.charges import FTTH, kinds
from quotepart.ftth.models import Line
from quotepart.payments.models import Allocation


def list_restitution_deadlines(today: date) -> Iterator[Deadline]:
    """Yield a deadline for each operator that is owed restitutions whose takeover is paid.

    It falls one month after the earliest of those payments.
    """
    released = Charge.objects.ready(today).filter(
        scope__activity=FTTH.name, kind=kinds.RESTITUTION.code, corrects=None
    )
    if not (charges := list(released.select_related("party"))):
        return
    entered = dict(
        Line.objects.exclude(takeover_paid_on=None).values_list("pk", "takeover_paid_on")
    )
    recorded = _find_payment_days(min(charge.due_on for charge in charges))
    days: dict[Party, date] = {}
    for charge in charges:
        line_id = int(charge.key.rpartition("/")[2])
        pool = (charge.scope_id, kinds.read_takeover_pool(charge.key))
        # A takeover that was settled by a correction has no payment of its own.
        paid_on = entered.get(line_id) or recorded.get(pool) or charge.due_on
        days[charge.party] = min(paid_on, days.get(charge.party, paid_on))
    run = Link(_("Billing run"), reverse("admin:billing_document_drafts"))
    for party, paid_on in days.items():
        what = _("Issue the credit note of restitutions")
        yield Deadline(add_months(paid_on, 1), what, "5.1", run, party)


def _find_payment_days(since: date) -> dict[tuple[int | None, str], date]:
    """Return the day of the first payment of the takeovers due since then, by scope and pool."""
    takeovers = Charge.objects.documented().filter(kind=kinds.TAKEOVER.code, due_on__gte=since)
    payments = Allocation.objects.filter(
        balance__in=takeovers.values("line__document"),
        cancels=False,
        write_off=None,
        undoes=None,
        undoing=None,
    )
    paid_on = dict(payments.order_by().values_list("balance").annotate(Min("value_on")))
    days: dict[tuple[int | None, str], date] = {}
    for scope_id, key, document in takeovers.values_list("scope", "key", "line__document"):
        if day := paid_on.get(document):
            pool = (scope_id, kinds.read_takeover_pool(key))
            days[pool] = min(day, days.get(pool, day))
    return days
