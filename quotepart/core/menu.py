"""This module builds the side menu. Each app adds its entries from its `admin` module."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core.models import Preferences, User
from quotepart.core.roles import Role
from quotepart.core.text import Text


@dataclass(frozen=True)
class Entry:
    title: Text
    icon: str
    url_name: str
    role: Role
    # This tells whether the office has any use for the page.
    is_used: Callable[[], bool]


@dataclass
class Section:
    title: Text
    rank: int
    # A business activity lists the labels of its apps here. The first label identifies it.
    apps: tuple[str, ...] = ()
    entries: list[Entry] = field(default_factory=list)

    def add(
        self,
        title: Text,
        icon: str,
        url_name: str,
        role: Role = Role.VIEWER,
        is_used: Callable[[], bool] = lambda: True,
    ) -> None:
        self.entries.append(Entry(title, icon, f"admin:{url_name}", role, is_used))


_BUSINESS_RANK = 2
_sections: list[Section] = []


def section(title: Text, *apps: str, rank: int = _BUSINESS_RANK) -> Section:
    """Add a section to the menu and return it.

    Business apps keep the default rank, and appear in the order of the settings.
    """
    _sections.append(Section(title, rank, apps))
    return _sections[-1]


def activities() -> list[tuple[str, Text]]:
    """Return the label and title of each business activity that an office can choose."""
    return [(part.apps[0], part.title) for part in _sections if part.apps]


def hidden_apps() -> set[str]:
    """Return the labels of the apps whose activities this office did not choose."""
    chosen = Preferences.current().activities
    return {
        app
        for part in _sections
        if part.apps and chosen and part.apps[0] not in chosen
        for app in part.apps
    }


TOP = section("", rank=0)
BILLING = section(_("Billing"), rank=1)
PAYMENTS = section(_("Payments"), rank=1)
ACCOUNTING = section(_("Accounting"), rank=3)
OFFICE = section(_("Office"), rank=3)

TOP.add(_("Home"), "home", "index")

# The home page shows these common tasks as buttons.
SHORTCUTS = Section("", rank=0)


def shortcuts(user: User) -> list[dict[str, Any]]:
    """Return the home page's buttons that this user may use."""
    hidden = tuple(f"admin:{app}_" for app in hidden_apps())
    return [
        {"label": entry.title, "icon": entry.icon, "url": reverse(entry.url_name)}
        for entry in SHORTCUTS.entries
        if user.holds(entry.role) and not entry.url_name.startswith(hidden)
    ]


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    """Return the menu that this user sees, in the form that Unfold expects."""
    user = request.user
    if not isinstance(user, User):
        return []
    hidden = hidden_apps()
    groups: list[dict[str, Any]] = [
        {
            "title": part.title,
            "collapsible": part not in (TOP, BILLING),
            "items": [
                {"title": entry.title, "icon": entry.icon, "link": reverse(entry.url_name)}
                for entry in part.entries
                if user.holds(entry.role) and entry.is_used()
            ],
        }
        for part in sorted(_sections, key=lambda part: part.rank)
        if hidden.isdisjoint(part.apps)
    ]
    items = [item for group in groups for item in group["items"]]
    # One address may start another, so only the longest match is the current page.
    links = [item["link"] for item in items if request.path.startswith(item["link"])]
    current = max(links, key=len, default="")
    for item in items:
        item["active"] = item["link"] == current and (current != "/" or request.path == "/")
    return [group for group in groups if group["items"]]


def account_links(_request: HttpRequest) -> list[dict[str, Any]]:
    return [
        {"title": _("Change password"), "link": reverse("admin:password_change")},
        {"title": _("Two-step sign-in"), "link": reverse("second_factor")},
    ]
