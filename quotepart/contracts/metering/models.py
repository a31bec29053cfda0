"""This module holds delivery points, their monthly curves and the values set by hand."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.metering.rules.clock import SLOT, Integers
from quotepart.core.checks import check_order, find_period_overlaps
from quotepart.core.fields import InstantField, NumberField
from quotepart.core.models import Conflict, Fact, ReferencedFact

MAX_KW = 500_000


class Point(ReferencedFact):
    """A point is a meter that has a curve. It is created with its contract or its first file."""

    class Meta:
        verbose_name = _("delivery point")
        verbose_name_plural = _("delivery points")
        ordering = ["reference"]

    @classmethod
    def named(cls, reference: str) -> "Point":
        """Return the point with that reference, creating it if need be."""
        return cls._default_manager.get_or_create(reference=reference)[0]


class CurveMonth(Fact):
    """This holds what was measured in one local month. Gaps are only filled when it is read."""

    point = models.ForeignKey(
        Point, models.CASCADE, related_name="months", verbose_name=_("delivery point")
    )
    month = models.DateField(_("month"))
    # One compressed array is a hundred times faster to write than a row for each value.
    packed = models.BinaryField(_("values"), editable=True)

    class Meta:
        verbose_name = _("curve")
        verbose_name_plural = _("curves")
        constraints = [models.UniqueConstraint(fields=["point", "month"], name="one_curve_a_month")]

    def __str__(self) -> str:
        return f"{self.point} {self.month:%m/%Y}"

    @staticmethod
    def pack(watts: Integers) -> bytes:
        return zlib.compress(watts.astype("<i4").tobytes(), 1)

    @staticmethod
    def unpack(packed: bytes | memoryview) -> Integers:
        return np.frombuffer(zlib.decompress(packed), "<i4").astype(np.int64)


class Correction(Fact):
    """A correction is a value set by hand, which no import of a curve replaces."""

    point = models.ForeignKey(
        Point, models.PROTECT, related_name="corrections", verbose_name=_("delivery point")
    )
    starts_at = InstantField(_("from"))
    ends_at = InstantField(_("until"))
    kw = NumberField(
        _("power (kW)"), max_digits=9, decimal_places=3, validators=[MaxValueValidator(MAX_KW)]
    )
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("manual value")
        verbose_name_plural = _("manual values")
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return f"{self.point}, {self.reason}"

    def clean(self) -> None:
        check_order(self, "starts_at", "ends_at")
        for name in ("starts_at", "ends_at"):
            if (instant := getattr(self, name)) and instant.timestamp() % SLOT:
                raise ValidationError(
                    {name: _("A curve goes by 10 minutes: 14:00, 14:10 and so on.")}
                )

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            yield from find_period_overlaps(
                fact, fact.point.corrections.all(), "starts_at", "ends_at"
            )
