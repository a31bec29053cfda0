"""This module lets other apps add a panel to the page of any tariff's contract."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from quotepart.billing.activities import Activity
from quotepart.billing.admin.panels import Panel, render_panels


@dataclass(frozen=True)
class ShownContract:
    """This is what a panel knows of the contract on the page."""

    activity: Activity
    reference: str
    # This is the id of the party that holds the contract today.
    customer_id: int


CONTRACT_PANELS: list[Panel] = []


def render_contract_panels(
    request: HttpRequest, activity: Activity, reference: str, customer_id: int
) -> dict[str, Any]:
    """Return the context with which `billing/charged_fact.html` shows other apps' panels."""
    contract = ShownContract(activity, reference, customer_id)
    return {"contract_panels": render_panels(CONTRACT_PANELS, contract, request)}
