"""This module holds the base of the published price indices that several tariffs follow."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.core.fields import NumberField, YearField, validate_positive
from quotepart.core.models.facts import Fact
from quotepart.core.roles import Role
from quotepart.core.text import Text


def build_index_field(help_text: Text) -> NumberField:
    """Return the field of an index's value. The help says which day of the year it is read on."""
    return NumberField(
        _("value"),
        max_digits=8,
        decimal_places=4,
        validators=[validate_positive],
        help_text=help_text,
    )


class YearlyIndex(Fact):
    """This is one year's value of an index. A tariff adds the fields `series` and `value`."""

    edited_by = Role.MANAGER

    series: models.CharField
    year = YearField(_("year"))

    class Meta:
        abstract = True
        ordering = ["-year", "series"]

    def __str__(self) -> str:
        return f"{self.get_series_display()} {self.year}"  # type: ignore[attr-defined]
