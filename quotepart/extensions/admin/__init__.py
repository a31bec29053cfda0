"""This package holds the pages of network extensions and adds them to the menu."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import PARTY_PANELS
from quotepart.core import menu
from quotepart.core.roles import Role
from quotepart.extensions.admin import connections, extensions
from quotepart.extensions.admin.party_panel import build_party_context

__all__ = ["connections", "extensions"]

_section = menu.section(_("Network extensions"), "extensions")
_section.add(_("Extensions"), "account_tree", "extensions_extension_changelist")
_section.add(_("Connections"), "power", "extensions_connection_changelist")
_section.add(_("Quote"), "calculate", "extensions_connection_quote")
_section.add(_("Domestic power"), "tune", "extensions_domesticpower_changelist")

menu.SHORTCUTS.add(_("New extension"), "add", "extensions_extension_add", Role.CLERK)
menu.SHORTCUTS.add(_("New connection"), "add", "extensions_connection_add", Role.CLERK)

PARTY_PANELS.append(("extensions/party_connections.html", build_party_context))
