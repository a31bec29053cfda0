"""This module schedules the automatic e-mails and the proposals of measures for non-payment."""

from django.core.cache import cache
from django.utils import timezone

from quotepart.contracts.hta.correspondence import curve_mails, mailings
from quotepart.contracts.hta.lifecycle import arrears
from quotepart.core.jobs.schedule import scheduled

_EVERY_S = 15 * 60


@scheduled
def send_mailings() -> None:
    # Looking for complete curves is too much work for every tick.
    if cache.add("hta-mailings", True, _EVERY_S):
        mailings.remind_of_choices(timezone.localdate())
        curve_mails.mail_curves(timezone.localdate())


@scheduled
def propose_measures() -> None:
    if cache.add("hta-measures", True, _EVERY_S):
        arrears.update_proposed_measures(timezone.localdate())
