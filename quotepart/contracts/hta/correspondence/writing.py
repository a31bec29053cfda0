"""This module writes the letters that a fact calls for, and keeps them as they went out."""

from datetime import date
from hashlib import sha256

from django.utils import translation
from django.utils.translation import gettext as _

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Issuer, Party
from quotepart.contracts.hta.correspondence.occasions import Occasion, find_occasion
from quotepart.contracts.hta.models import Amendment, Claim, Ending, Letter, Outage, Suspension
from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import tidy

MAX_REMARK_LENGTH = 2000

Subject = Amendment | Claim | Ending | Outage | Suspension


def preview_letter(fact: Subject, party_id: str, remark: str, today: date) -> bytes:
    """Render as a draft the letter that would go to one of the addressees."""
    occasion, remark = _require_occasion(fact, today), _clean_remark(remark)
    for party in occasion.addressees:
        if str(party.pk) == party_id:
            return _render(fact, occasion, party, remark, is_draft=True)
    raise StepRefusedError(_("This letter does not go to that party."))


@business_action(Role.CLERK, "hta")
def write_letters(fact: Subject, remark: str, today: date, user: User) -> list[Letter]:
    """Write and keep the letter to each addressee. A notice of works also dates their announcement.

    A letter is written again only if the fact, an address or the remark has changed since.
    """
    occasion, remark = _require_occasion(fact, today), _clean_remark(remark)
    if occasion.required_remark and not remark:
        raise StepRefusedError(str(occasion.required_remark))
    _check_addresses(occasion.addressees)
    if isinstance(fact, Outage) and occasion.type == Letter.Type.WORKS and not fact.announced_on:
        fact.announced_on = today
        fact.save()
    sources = [each.stored_version() for each in (fact, *occasion.addressees)]
    fingerprint = sha256(repr((sources, occasion.context, remark)).encode()).hexdigest()
    if Letter.objects.about(fact).filter(fingerprint=fingerprint).exists():
        raise StepRefusedError(_("This letter is already written, and nothing has changed since."))
    return [
        Letter.objects.create(
            contract=fact.contract,
            type=occasion.type,
            party=party,
            dated=today,
            written_by=user,
            fact_model=fact._meta.label_lower,
            fact_id=fact.pk,
            fingerprint=fingerprint,
            content=_render(fact, occasion, party, remark, is_draft=False),
        )
        for party in occasion.addressees
    ]


def _require_occasion(fact: Subject, today: date) -> Occasion:
    occasion = find_occasion(fact, today)
    if occasion is None:
        raise StepRefusedError(_("This calls for no letter."))
    if occasion.obstacle:
        raise StepRefusedError(str(occasion.obstacle))
    return occasion


def _clean_remark(typed: str) -> str:
    remark = "\n".join(map(tidy, typed.splitlines())).strip()
    if len(remark) > MAX_REMARK_LENGTH:
        cause = _("Your paragraph has {count} characters at most.")
        raise StepRefusedError(cause.format(count=MAX_REMARK_LENGTH))
    return remark


def _check_addresses(addressees: list[Party]) -> None:
    if not Issuer.objects.exists():
        cause = _("The issuer is not entered yet: documents need its name and address.")
        raise StepRefusedError(cause)
    for party in addressees:
        if not (party.address and party.city):
            cause = _("{party} has no full address to post to.")
            raise StepRefusedError(cause.format(party=party.name))


@translation.override("fr")
def _render(
    fact: Subject, occasion: Occasion, party: Party, remark: str, *, is_draft: bool
) -> bytes:
    context = {"fact": fact, "contract": fact.contract, "party": party, "remark": remark}
    return render_letter(
        f"documents/hta/letters/{occasion.type}.html",
        party,
        {**context, **occasion.context, "is_draft": is_draft},
    )
