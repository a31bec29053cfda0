"""This module renders the letter on which an amendment is signed."""

from datetime import timedelta

from django.utils import translation

from quotepart.contracts.hta.amendments.previews import preview_amendment
from quotepart.contracts.hta.correspondence.letters import render_contract_letter
from quotepart.contracts.hta.models import Amendment


@translation.override("fr")
def render_amendment(amendment: Amendment) -> bytes:
    return render_contract_letter(
        "amendment",
        amendment.contract,
        amendment.day - timedelta(1),
        amendment=amendment,
        period=amendment.observation,
        outlook=preview_amendment(amendment),
        is_draft=not amendment.sent_on,
    )
