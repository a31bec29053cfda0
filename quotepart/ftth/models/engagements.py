"""This module holds the engagements by which operators co-finance a zone."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party, Scope
from quotepart.core.checks import check_order
from quotepart.core.fields import DayField
from quotepart.core.models import Approvable, Conflict, Operation, ReferencedFact
from quotepart.core.text import Text
from quotepart.ftth.models.network import Zone
from quotepart.ftth.models.offers import Offer
from quotepart.ftth.rules import engagements as rules


def validate_rate(value: int) -> None:
    if not 0 < value <= 100:
        raise ValidationError(_("A rate is more than 0 and 100 at most."))


class Engagement(Approvable, ReferencedFact):
    """An engagement sets an operator's co-financing rate in a zone. Each increase is a new one."""

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("operator"))
    zone = models.ForeignKey(Zone, models.PROTECT, verbose_name=_("zone"))
    received_on = DayField(_("received on"))
    rate_percent = models.PositiveSmallIntegerField(
        _("total rate (%)"),
        validators=[validate_rate],
        help_text=_("The operator's rate in the zone after this step, not the increase."),
    )
    terminated_on = DayField(
        _("terminated on"),
        null=True,
        blank=True,
        help_text=_("It ends all of the operator's earlier steps in the zone."),
    )

    class Meta:
        verbose_name = _("engagement")
        verbose_name_plural = _("engagements")
        ordering = ["-received_on", "reference"]

    @property
    def approval_summary(self) -> str:
        return f"{self.zone}, {self.rate_percent}\N{NO-BREAK SPACE}%"

    def needs_second_person(self, operation: Operation) -> bool:
        # Even without charges of its own, it sets the prices and the quotas of its zone.
        approved = self.last_approved() if operation == Operation.DELETE else None
        return approved is not None and Scope.objects.is_billed("ftth", approved.zone_id)

    def clean(self) -> None:
        check_order(self, "received_on", "terminated_on")

    def find_tranche_error(self, tranche_percent: int) -> Text | None:
        """Return why the rate does not fit an offer with that tranche, or None if it does."""
        if self.rate_percent % tranche_percent == 0:
            return None
        message = _("{step} gives {rate} %, but rates in {zone} must be a multiple of {tranche}.")
        return format_lazy(
            message, step=self, rate=self.rate_percent, zone=self.zone, tranche=tranche_percent
        )

    @classmethod
    def load_in_force(
        cls, zone_id: int, instead: Sequence["Engagement"] = ()
    ) -> list["Engagement"]:
        """Return the zone's engagements as last approved, so an edit counts only once approved.

        The engagements in `instead` count as given, in place of their stored versions.
        """
        candidates = cls._default_manager.filter(
            models.Q(zone=zone_id) | ~models.Q(approval=cls.Approval.APPROVED)
        ).exclude(pk__in=[fact.pk for fact in instead if fact.pk])
        approved = (fact.last_approved() for fact in candidates.select_related("party"))
        found = [fact for fact in (*approved, *instead) if fact and fact.zone_id == zone_id]
        # Older data may hold an approved version whose operator was deleted before any charge.
        parties = Party.objects.in_bulk({fact.party_id for fact in found})
        return [fact for fact in found if fact.party_id in parties]

    @staticmethod
    def build_steps(engagements: Iterable["Engagement"]) -> list[rules.Step]:
        return rules.steps_of(
            rules.Engagement(
                id=each.pk or 0,
                reference=each.reference,
                operator=each.party.reference,
                received_on=each.received_on,
                rate_percent=each.rate_percent,
                terminated_on=each.terminated_on,
            )
            for each in engagements
        )

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if error := fact.find_tranche_error(fact.zone.offer.tranche_percent):
                yield Conflict(fact, "rate_percent", error)
        message = _("Rates only rise: {step} gives {rate} %, and {party} has {before} % by then.")
        for zone_id in {fact.zone_id for fact in facts}:
            engagements = {each.pk or 0: each for each in cls.load_in_force(zone_id, facts)}
            for step in cls.build_steps(engagements.values()):
                if step.added_percent <= 0:
                    text = format_lazy(
                        message,
                        step=step.reference,
                        rate=step.rate_percent,
                        party=step.operator,
                        before=step.rate_percent - step.added_percent,
                    )
                    yield Conflict(engagements[step.id], "rate_percent", text)


def find_zone_conflicts(zones: Sequence[Zone]) -> Iterator[Conflict]:
    """Yield a conflict for each engagement that does not fit the tranche of its zone's offer."""
    for zone in (zone for zone in zones if zone.pk):
        for error in _list_tranche_errors(zone, zone.offer):
            yield Conflict(zone, "offer", error)


def find_offer_conflicts(offers: Sequence[Offer]) -> Iterator[Conflict]:
    """Yield a conflict for each engagement of an offer's zones that does not fit its tranche."""
    for offer in (offer for offer in offers if offer.pk):
        for zone in offer.zones.all():
            for error in _list_tranche_errors(zone, offer):
                yield Conflict(offer, "tranche_percent", error)


def _list_tranche_errors(zone: Zone, offer: Offer) -> Iterator[Text]:
    in_force = Engagement.load_in_force(zone.pk)
    return filter(None, (each.find_tranche_error(offer.tranche_percent) for each in in_force))
