"""This module words the warnings about an extension, which hold no charge back."""

from collections.abc import Iterator

from babel.lists import format_list
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Period
from quotepart.core import french
from quotepart.core.text import money, reads_french
from quotepart.extensions.rules.network import Extension
from quotepart.extensions.rules.payments import expires_on
from quotepart.extensions.rules.same_day import Tie, find_ties
from quotepart.extensions.trees import Trees

_MOST_NAMED = 4


def find_warnings(trees: Trees, extension: Extension, period: Period) -> Iterator[BillingWarning]:
    if not trees.network.funders(extension) and expires_on(extension.completed_on) > period.first:
        message = _(
            "{extension} has no funder, so it gives rise to no droit de suite. "
            "Record the connection of the customer who paid for it."
        )
        link = trees.extensions[extension.reference].get_absolute_url()
        yield BillingWarning(format_lazy(message, extension=extension.reference), link)
    for tie in find_ties(trees.network, extension):
        first = trees.connections[tie.newcomers[0].reference]
        text = lazy(_describe_tie, str)(tie, extension)
        yield BillingWarning(text, first.get_absolute_url(), due_on=first.connected_on)


def _describe_tie(tie: Tie, extension: Extension) -> str:
    largest_first = sorted(tie.differences.items(), key=lambda each: -abs(each[1]))
    differences = [
        f"{reference} ({'+' * (amount > 0)}{money(amount, extension.currency)})"
        for reference, amount in largest_first
    ]
    return gettext(
        "{newcomers} join {extension} on the same day, {day}, and are taken by reference. "
        "The opposite order would change these net costs: {differences}. "
        "Enter their rank on that day to settle the order."
    ).format(
        newcomers=_list_first([each.reference for each in tie.newcomers]),
        extension=extension.reference,
        day=french.short_day(tie.newcomers[0].connected_on),
        differences=_list_first(differences),
    )


def _list_first(items: list[str]) -> str:
    if len(items) > _MOST_NAMED:
        return ", ".join(items[:_MOST_NAMED]) + "…"
    return format_list(items, locale="fr" if reads_french() else "en")
