"""Checks on several of a fact's fields, or of its rows, that many facts need."""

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
    """Two of a row's dates, if both are given."""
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
    """Why `amount` cannot be paid in `currency`, if it is finer than the smallest unit."""
    places = currency_places(currency)
    if amount is None or trim(amount, places).as_tuple().exponent == -places:
        return None
    return _("Too many decimals: an amount in {currency} has {places}.").format(
        currency=currency, places=places
    )


def check_precision(fact: models.Model, currency: str, *names: str) -> None:
    errors = {
        name: cause
        for name in names
        if (cause := precision_error(fact.serializable_value(name), currency))
    }
    if errors:
        raise ValidationError(errors)


def overlaps(fact: Fact, others: QuerySet[Any], start: str, end: str) -> Iterator[Conflict]:
    """Each spans from its field `start` until its field `end`, which may be left open."""
    clashing = others.exclude(pk=fact.pk).exclude(**{f"{end}__lte": getattr(fact, start)})
    if stop := getattr(fact, end):
        clashing = clashing.filter(**{f"{start}__lt": stop})
    for other in clashing[:1]:
        yield Conflict(fact, start, format_lazy(_("This overlaps “{other}”."), other=other))


def check_valid(fact: Fact) -> None:
    """Refuse a fact that its form would refuse, for the actions that no form stands before."""
    # As in a form, only what staff can type is checked.
    untyped = [field.name for field in fact._meta.fields if not field.editable]
    try:
        fact.full_clean(exclude=untyped)
    except ValidationError as error:
        raise StepRefusedError(" ".join(error.messages)) from error
