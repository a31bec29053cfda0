"""This module holds the fibre links between an NRO (optical exchange) and a PM."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import check_order
from quotepart.core.fields import DayField, NumberField, validate_positive
from quotepart.core.models import Conflict, ReferencedFact
from quotepart.ftth.models.network import Pm
from quotepart.ftth.rules import links as rules


class Link(ReferencedFact):
    """This is an order of fibres between an NRO and a PM: a new link, or more fibres on one."""

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("operator"))
    pm = models.ForeignKey(Pm, models.PROTECT, related_name="links", verbose_name=_("PM"))
    length_km = NumberField(
        _("length (km)"), max_digits=6, decimal_places=3, validators=[validate_positive]
    )
    fibres = models.PositiveSmallIntegerField(
        _("fibres"), validators=[validate_positive, MaxValueValidator(rules.MAX_FIBRES)]
    )
    ordered_on = DayField(_("ordered on"))
    built_on = DayField(
        _("built on"),
        null=True,
        blank=True,
        help_text=_("A link built after its order is ab initio."),
    )
    available_on = DayField(
        _("available on"), null=True, blank=True, help_text=_("The monthly fee runs from this day.")
    )
    ends_on = DayField(
        _("ends on"), null=True, blank=True, help_text=_("The first day no longer covered.")
    )
    extends = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="extras",
        verbose_name=_("added to the link"),
        help_text=_("Only for extra fibres."),
    )

    class Meta:
        verbose_name = _("NRO-PM link")
        verbose_name_plural = _("NRO-PM links")
        ordering = ["reference"]

    def clean(self) -> None:
        check_order(self, "ordered_on", "available_on", same_day=True)
        check_order(self, "available_on", "ends_on")
        if self.extends_id is None and (self.fibres or 0) > rules.MAX_INITIAL_FIBRES:
            raise ValidationError({"fibres": _("A link starts with 6 fibres at most (§4.2).")})

    def to_rules(self) -> rules.Link:
        """Return the link in the form that the rules take."""
        return rules.Link(
            length_km=self.length_km,
            fibres=self.fibres,
            ordered_on=self.ordered_on,
            built_on=self.built_on,
            available_on=self.available_on,
            ends_on=self.ends_on,
        )

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        ids = {pk for fact in facts for pk in (fact.pk, fact.extends_id) if pk}
        stored = cls._default_manager.filter(models.Q(pk__in=ids) | models.Q(extends__in=ids))
        links = stored.in_bulk() | {fact.pk: fact for fact in facts}
        families: dict[int, list[Link]] = {}
        for link in links.values():
            if link.extends_id and link.extends_id in links:
                families.setdefault(link.extends_id, []).append(link)
        for pk, extras in families.items():
            yield from _find_extra_conflicts(links[pk], extras)


def _find_extra_conflicts(link: Link, extras: list[Link]) -> Iterator[Conflict]:
    """Yield a conflict for each order of extra fibres that cannot be added to this link."""
    # A fibre counts towards the limit from its order, before it is available.
    booked = [replace(each.to_rules(), available_on=each.ordered_on) for each in (link, *extras)]
    most = max(
        (total for total, _span in rules.fibres_in_service(booked[0], booked[1:])), default=0
    )
    for extra in extras:
        if link.extends_id:
            message = _("{extra} must be added to a first order, which {link} is not.")
        elif (extra.party_id, extra.pm_id) != (link.party_id, link.pm_id):
            message = _("{extra} must have the operator and the PM of {link}.")
        elif extra.ordered_on < link.ordered_on:
            message = _("{extra} is ordered before {link}.")
        elif most > rules.MAX_FIBRES:
            message = _("With {extra}, {link} would have more than 12 fibres.")
        else:
            continue
        yield Conflict(extra, "extends", format_lazy(message, extra=extra, link=link))
