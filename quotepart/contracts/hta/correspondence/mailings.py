"""This module reminds a customer to choose its powers before an observation ends (4.4)."""

from datetime import date, timedelta

from django.db import transaction

from quotepart.contracts.hta.models import Amendment, Mailing
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core.models import User
from quotepart.core.output import mail
from quotepart.core.periods import add_months
from quotepart.core.roles import Role

REMINDED_AHEAD = timedelta(days=10)


def remind_of_choices(today: date) -> None:
    """Send one reminder when the choice that ends an observation is due within ten days.

    The clerks get it too, since the customer may have no e-mail address.
    """
    open_periods = Amendment.objects.filter(
        is_signed=True, months__gt=0, powers_kw="", effective_on__gte=add_months(today, -3)
    )
    for amendment in open_periods:
        period, terms = amendment.observation, ContractTerms(amendment.contract)
        assert period
        if timedelta(0) <= period.choice_due_on - today <= REMINDED_AHEAD and today < terms.stop:
            with transaction.atomic():
                if Mailing.record(amendment.contract, f"choice/{amendment.pk}"):
                    clerks = User.objects.filter(is_active=True, role=Role.CLERK)
                    context = {
                        "amendment": amendment,
                        "period": period,
                        "powers": "/".join(map(str, terms.timeline.on(today).powers)),
                    }
                    for to in ([terms.customer(today).email], [each.email for each in clerks]):
                        mail.send_later(to, "documents/mail/hta_choice.txt", context)
