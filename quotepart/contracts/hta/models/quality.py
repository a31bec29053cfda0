"""This module holds the operator's commitments on continuity, and voltage dips."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.rules.continuity import FEWEST_DIPS, Limits, is_worse, standard_limits
from quotepart.core.fields import DayField, InstantField
from quotepart.core.models import Conflict, ReferencedFact


class Commitment(ReferencedFact):
    """A commitment limits a site's outages, until the contract's next commitment starts.

    If it gives no number of outages, the standard limits of its zone apply.
    """

    class Zone(models.IntegerChoices):
        RURAL = 1, _("1: fewer than 10,000 inhabitants")
        TOWN = 2, _("2: from 10,000 to 100,000 inhabitants")
        SUBURB = 3, _("3: an urban area of more than 100,000")
        CITY = 4, _("4: a city of more than 100,000, or the Paris suburbs")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="commitments", verbose_name=_("contract")
    )
    starts_on = DayField(
        _("starts on"),
        help_text=_("Its periods run from this day, even under an earlier contract."),
    )
    zone = models.PositiveSmallIntegerField(_("zone"), choices=Zone)
    has_changeover = models.BooleanField(_("automatic changeover"), default=False)
    years = models.PositiveSmallIntegerField(
        _("period (years)"), choices=[(1, "1"), (3, "3")], default=1
    )
    max_long = models.PositiveSmallIntegerField(_("long outages"), null=True, blank=True)
    max_short = models.PositiveSmallIntegerField(_("short outages"), null=True, blank=True)
    max_together = models.PositiveSmallIntegerField(
        _("or outages of both kinds"), null=True, blank=True
    )
    max_dips = models.PositiveSmallIntegerField(
        _("voltage dips a year"), null=True, blank=True, validators=[MinValueValidator(FEWEST_DIPS)]
    )

    class Meta:
        verbose_name = _("continuity commitment")
        verbose_name_plural = _("continuity commitments")
        ordering = ["-starts_on"]

    @property
    def is_personalised(self) -> bool:
        return self.max_long is not None or self.max_together is not None

    @property
    def limits(self) -> Limits:
        if self.is_personalised:
            return Limits(self.years, self.max_long, self.max_short, self.max_together)
        return standard_limits(self.zone, has_changeover=self.has_changeover)

    def clean(self) -> None:
        apart = [each for each in (self.max_long, self.max_short) if each is not None]
        if len(apart) == 1 or (apart and self.max_together is not None):
            cause = _("Give long and short outages, or one number for both kinds.")
            raise ValidationError({"max_long": cause})
        if self.years != 1 and not self.is_personalised:
            raise ValidationError({"years": _("The standard commitment is yearly.")})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if fact.contract.commitments.exclude(pk=fact.pk).filter(starts_on=fact.starts_on):
                yield Conflict(fact, "starts_on", _("Another commitment starts on that day."))
            yield from fact.check_against_previous(facts)

    @classmethod
    def find_previous(
        cls, contract: Contract, since: date, unsaved: Sequence["Commitment"] = ()
    ) -> "Commitment | None":
        """Return the last commitment that the site had under its previous contract.

        If that contract was never entered, a commitment that starts before this contract stands
        for it, provided that it also starts before `since`.
        """
        stored = Commitment.objects.filter(contract__point=contract.point)
        replaced = [each.pk for each in unsaved if each.pk]
        of_site = [
            *stored.exclude(pk__in=replaced).select_related("contract"),
            *(each for each in unsaved if each.contract.point == contract.point),
        ]
        earlier = [each for each in of_site if each.contract.starts_on < contract.starts_on] or [
            each
            for each in of_site
            if each.contract == contract and each.starts_on < contract.starts_on <= since
        ]
        return max(earlier, key=lambda it: (it.contract.starts_on, it.starts_on), default=None)

    def check_against_previous(self, unsaved: Sequence["Commitment"] = ()) -> Iterator[Conflict]:
        """Refuse personalised limits that are worse than those of the site's previous contract."""
        previous = self.find_previous(self.contract, self.starts_on, unsaved)
        if previous is None:
            return
        message = _(
            "{commitment} cannot be less favourable than {other}, which the site had under its "
            "previous contract, art. {article}."
        )
        names = {"commitment": self, "other": previous}
        are_personalised = self.is_personalised and previous.is_personalised
        if are_personalised and is_worse(self.limits, previous.limits):
            field = "max_long" if self.max_together is None else "max_together"
            yield Conflict(self, field, format_lazy(message, article="5.1.2.1.2.2", **names))
        if self.max_dips and previous.max_dips and self.max_dips > previous.max_dips:
            yield Conflict(self, "max_dips", format_lazy(message, article="5.1.2.3.2", **names))


class Dip(ReferencedFact):
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="dips", verbose_name=_("contract")
    )
    occurred_at = InstantField(_("occurred at"))
    depth_percent = models.PositiveSmallIntegerField(
        _("depth (%)"), validators=[MaxValueValidator(100)]
    )
    duration_ms = models.PositiveIntegerField(_("duration (ms)"))

    class Meta:
        verbose_name = _("voltage dip")
        verbose_name_plural = _("voltage dips")
        ordering = ["-occurred_at"]
