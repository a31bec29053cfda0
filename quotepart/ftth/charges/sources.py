"""This module finds, from a charge's key, the facts and the price that it was computed from."""

import re
from collections.abc import Iterator
from functools import partial

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge
from quotepart.core.display import Link
from quotepart.core.models import Fact
from quotepart.ftth import models
from quotepart.ftth.charges import kinds

_MODELS_BY_KEY_PART: dict[str, type[Fact]] = {
    "step": models.Engagement,
    "link": models.Link,
    "service": models.Service,
    "restitution": models.Line,
    "excess": models.Line,
}


def find_sources(key: str, charge: Charge) -> Iterator[object]:
    yield from models.Zone.objects.filter(pk=key)
    yield from models.Offer.objects.filter(zones__pk=key)
    named = re.search(rf"(?:^|/)({'|'.join(_MODELS_BY_KEY_PART)})/(\d+)", charge.key)
    if named:
        yield from _MODELS_BY_KEY_PART[named[1]]._default_manager.filter(pk=named[2])
    if price := charge.details.get("price"):
        yield from models.Price.objects.filter(
            offer__zones__pk=key, item=price[0], valid_from=price[1]
        )
    if charge.key.startswith("step/"):
        yield Link(_("PMs"), reverse("admin:ftth_pm_changelist", query={"zone__id__exact": key}))
    elif not named and charge.key.startswith(("line.", "order/")):
        query = {"site__pm__zone__id__exact": key, "party": charge.party_id}
        lines = partial(reverse, "admin:ftth_line_changelist")
        if charge.kind == kinds.INFORMATION_FEE.code:
            reported = query | {"reported_on": str(charge.due_on)}
            yield Link(_("Lines reported on that day"), lines(query=reported))
        if charge.key.startswith("line.") and charge.due_on.day != 1:
            changes = {"changed_on": str(charge.due_on), "subject__party": charge.party_id}
            url = reverse("admin:ftth_linechange_changelist", query=changes)
            yield Link(_("Changes of that day"), url)
        # A whole month is due on the 1st. Any other day is that of the lines that start on it.
        if charge.key.startswith("order/") or charge.due_on.day != 1:
            query["starts_on"] = str(charge.due_on)
        yield Link(_("Lines"), lines(query=query))
