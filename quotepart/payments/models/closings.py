"""This module holds the closings of accounting periods."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.fields import DayField
from quotepart.core.models import Fact
from quotepart.core.roles import Role


class Closing(Fact):
    """A closing keeps any later entry from being booked on or before its day. It is final."""

    edited_by = Role.MANAGER

    last_day = DayField(_("last closed day"), unique=True)
    made_on = models.DateField(_("made on"), editable=False)

    class Meta:
        verbose_name = _("closing")
        verbose_name_plural = _("closings")
        ordering = ["-last_day"]

    def __str__(self) -> str:
        return f"{self.last_day:%d/%m/%Y}"

    def clean(self) -> None:
        if not self.last_day:
            return
        if self.last_day >= timezone.localdate():
            raise ValidationError({"last_day": _("Only a day that is over can be closed.")})
        if self.last_day < (first_open_day := find_first_open_day()):
            cause = _("The accounts are closed already. Their first open day is {day:%d/%m/%Y}.")
            raise ValidationError({"last_day": cause.format(day=first_open_day)})


def find_first_open_day() -> date:
    last = Closing.objects.values_list("last_day", flat=True).first()
    return last + timedelta(1) if last else date.min
