"""This package holds the pages of manual charges, which every office has in its menu."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import menu
from quotepart.manual.admin import catalogue, charges, panels

__all__ = ["catalogue", "charges", "panels"]

menu.BILLING.add(_("Manual charges"), "edit_note", "manual_manualcharge_changelist")
