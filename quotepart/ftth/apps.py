"""This module registers the FTTH checks that involve several models."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FtthConfig(AppConfig):
    name = "quotepart.ftth"
    verbose_name = _("Fibre (FTTH)")

    def ready(self) -> None:
        from quotepart.core.models.facts import CONFLICT_CHECKS
        from quotepart.ftth.models import Offer, Zone, engagements

        CONFLICT_CHECKS[Zone] = engagements.find_zone_conflicts
        CONFLICT_CHECKS[Offer] = engagements.find_offer_conflicts
