"""This module builds the problems that keep a month's amounts from being computed.

In each function, `held` gives the key prefixes of the charges that the problem holds back.
"""

from datetime import date

from django.urls import reverse
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Problem
from quotepart.contracts.hta import models
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.core.display import restate_label


def report_missing_grid(
    facts: ContractFacts, month: date, held: tuple[str, ...], due_on: date
) -> Problem:
    message = _("The tariff {code} has no grid for {month:%m/%Y} that fits {contract}. Enter one.")
    code = facts.timeline.on(month).tariff
    text = format_lazy(message, code=code, month=month, contract=facts.contract)
    return Problem(text, reverse("admin:hta_tariff_changelist"), held, due_on)


def report_missing_price(month: Month, name: str, held: tuple[str, ...], due_on: date) -> Problem:
    label = getattr(models.Tariff, name).field.verbose_name
    message = format_lazy(
        _("The tariff {code} of {day:%d/%m/%Y} needs its field “{field}”."),
        code=month.grid.code,
        day=month.grid.valid_from,
        field=lazy(restate_label, str)(label, month.grid.currency),
    )
    link = reverse("admin:hta_tariff_changelist", query={"code": month.grid.code})
    return Problem(message, link, held, due_on)


def report_incomplete_curve(
    facts: ContractFacts, month: date, held: tuple[str, ...], due_on: date
) -> Problem:
    message = _("Some amounts of {contract} wait for its whole curve of {month:%m/%Y}.")
    text = format_lazy(message, contract=facts.contract, month=month)
    return Problem(text, facts.curve_link(month), held, due_on)
