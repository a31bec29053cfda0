"""This module holds the coefficient that indexes the levy's amounts each year."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.rules.scale import COEFFICIENT_PLACES
from quotepart.core.fields import NumberField, YearField, validate_positive
from quotepart.core.models import Fact
from quotepart.core.roles import Role
from quotepart.core.text import translated

_SHIPPED_SOURCES = (
    _("Worked out from the 2024 amounts in Sibelga's slides"),
    _("Worked out from suppliers' price sheets (€1.05 to €13.62)"),
)


class Year(Fact):
    edited_by = Role.MANAGER

    year = YearField(_("year"), unique=True)
    coefficient = NumberField(
        _("coefficient"),
        max_digits=COEFFICIENT_PLACES + 3,
        decimal_places=COEFFICIENT_PLACES,
        validators=[validate_positive, MaxValueValidator(10)],
        help_text=_("It multiplies the amounts of 2001, as 1.6537 does in 2024."),
    )
    source = models.CharField(_("source"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("levy indexation")
        verbose_name_plural = _("levy indexations")
        ordering = ["-year"]

    def __str__(self) -> str:
        return str(self.year)

    def get_source_display(self) -> str:
        return translated(self.source, _SHIPPED_SOURCES)
