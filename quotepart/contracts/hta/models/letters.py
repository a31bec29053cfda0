"""This module holds the letters that were written about a contract, as they went out."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.models.contracts import Contract
from quotepart.core.models import Fact


class LetterQuerySet(models.QuerySet["Letter"]):
    def about(self, fact: Fact) -> "LetterQuerySet":
        return self.filter(fact_model=fact._meta.label_lower, fact_id=fact.pk).defer("content")


class Letter(models.Model):
    """A letter never changes, even if the fact that it is about is corrected or deleted."""

    class Type(models.TextChoices):
        CLAIM_REPLY = "claim_reply", _("Reply to a claim")
        WORKS = "works", _("Notice of works")
        FORCE_MAJEURE = "force_majeure", _("Notice of force majeure")
        BALANCE = "balance", _("Change of balance responsible party")
        OVERRUN_REFUSAL = "overrun_refusal", _("Refusal of a planned overrun")
        SUSPENSION = "suspension", _("Suspension")
        ENDING = "ending", _("End of the contract")

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="letters", verbose_name=_("contract")
    )
    type = models.CharField(_("type"), max_length=20, choices=Type)
    party = models.ForeignKey(Party, models.PROTECT, related_name="+", verbose_name=_("addressee"))
    dated = models.DateField(_("date"))
    written_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("written by")
    )
    fact_model = models.CharField(max_length=40)
    fact_id = models.PositiveBigIntegerField()
    # This is a digest of what the letter was written from, which tells a repeat from a new letter.
    fingerprint = models.CharField(max_length=64)
    content = models.BinaryField()

    objects = LetterQuerySet.as_manager()

    class Meta:
        verbose_name = _("letter")
        verbose_name_plural = _("letters")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"LT-{self.pk:06}" if self.pk else ""

    def get_absolute_url(self) -> str:
        return reverse("admin:hta_letter_page", args=[self.pk])
