"""This module holds validation that many facts share: date order, precision and overlaps."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext as _

from quotepart.core.exceptions import StepRefusedError
from quotepart.core.models import Conflict, Fact
from quotepart.core.money import currency_places, trim


def check_order(fact: models.Model, earlier: str, later: str, *, same_day: bool = False) -> None:
    """Refuse a `later` date that is not after the `earlier` one, if both are given.

    With `same_day`, the two may be equal.
    """
    first, second = getattr(fact, earlier), getattr(fact, later)
    if first and second and (second < first or (second == first and not same_day)):
        cause = (
            _("This cannot be before “{field}”.")
            if same_day
            else _("This must be after “{field}”.")
        )
        label = getattr(type(fact), earlier).field.verbose_name
        raise ValidationError({later: cause.format(field=label)})


def precision_error(amount: Decimal | None, currency: str) -> str | None:
    """Return an error message if the amount is finer than the currency's smallest unit."""
    places = currency_places(currency)
    if amount is None or trim(amount, places).as_tuple().exponent == -places:
        return None
    return _("Too many decimals: an amount in {currency} has {places}.").format(
        currency=currency, places=places
    )


def check_precision(fact: models.Model, currency: str, *names: str) -> None:
    """Refuse each of the named amounts that is finer than the currency's smallest unit."""
    errors = {
        name: cause
        for name in names
        if (cause := precision_error(fact.serializable_value(name), currency))
    }
    if errors:
        raise ValidationError(errors)


def find_period_overlaps(
    fact: Fact, others: QuerySet[Any], start: str, end: str
) -> Iterator[Conflict]:
    """Yield a conflict if the fact's period overlaps that of one of `others`.

    `start` and `end` name the fields of the period. The end is excluded, and may be empty.
    """
    clashing = others.exclude(pk=fact.pk).exclude(**{f"{end}__lte": getattr(fact, start)})
    if stop := getattr(fact, end):
        clashing = clashing.filter(**{f"{start}__lt": stop})
    for other in clashing[:1]:
        yield Conflict(fact, start, format_lazy(_("This overlaps “{other}”."), other=other))


def check_valid(fact: Fact) -> None:
    """Refuse a fact that its form would refuse. Use it in actions that have no form."""
    # As in a form, only what staff can type is checked.
    not_editable = [field.name for field in fact._meta.fields if not field.editable]
    try:
        fact.full_clean(exclude=not_editable)
    except ValidationError as error:
        raise StepRefusedError(" ".join(error.messages)) from error
