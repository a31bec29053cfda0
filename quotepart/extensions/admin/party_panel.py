"""This module lists, on a party's page, the connections that it holds or has held."""

from typing import Any

from django.db.models import Q
from django.urls import reverse

from quotepart.billing.models import Party
from quotepart.core.admin.related import RELATED_SHOWN
from quotepart.extensions.holders import list_holdings
from quotepart.extensions.models import Connection


def build_party_context(party: Party) -> dict[str, Any]:
    held = Connection.objects.filter(Q(party=party) | Q(changes__party=party)).distinct()
    shown = list(held.select_related("extension", "party")[:RELATED_SHOWN])
    return {
        "connections": [
            (connection, [each for each in list_holdings(timeline) if each.party == party])
            for connection, timeline in zip(shown, Connection.load_timelines(shown), strict=True)
        ],
        "count": held.count(),
        "url": reverse("admin:extensions_connection_changelist", query={"q": party.reference}),
    }
