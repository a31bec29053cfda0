"""This module holds the filters of the lists of charges and documents."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES, ChargeKind
from quotepart.billing.documents.drafts import DraftKey
from quotepart.billing.documents.states import State
from quotepart.billing.models import Charge, Party
from quotepart.core import menu
from quotepart.core.text import Text


def chosen_activities() -> list[tuple[str, Text]]:
    """Return the name and label of each activity that the office has not hidden."""
    hidden = menu.hidden_apps()
    return [(name, each.label) for name, each in ACTIVITIES.items() if name not in hidden]


def _kinds_of(activity: str | None) -> list[ChargeKind]:
    return list(ACTIVITIES[activity].kinds) if activity in ACTIVITIES else []


class ActivityFilter(admin.SimpleListFilter):
    """This filter serves both the list of charges and the list of documents."""

    title = _("activity")
    parameter_name = "activity"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return chosen_activities()

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if not (kinds := _kinds_of(self.value())):
            return queryset
        if queryset.model is Charge:
            return queryset.filter(kind__in=[kind.code for kind in kinds])
        return queryset.filter(layout__in={kind.layout.code for kind in kinds})


class KindFilter(admin.SimpleListFilter):
    """This filter appears once an activity is chosen, as there are too many kinds to list."""

    title = _("kind of charge")
    parameter_name = "nature"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        kinds = _kinds_of(request.GET.get(ActivityFilter.parameter_name))
        return [(kind.code, kind.label) for kind in kinds]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        is_offered = self.value() in dict(self.lookup_choices)
        return queryset.filter(kind=self.value()) if is_offered else queryset


class IssuedFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return [
            ("pending", _("To issue")),
            ("waiting", _("On hold")),
            ("issued", _("On a document")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() not in dict(self.lookup_choices):
            return queryset
        return queryset.filter(
            line__isnull=self.value() != "issued", is_waiting=self.value() == "waiting"
        )


class StateFilter(admin.SimpleListFilter):
    """This filter serves the lists whose rows have a document's `state`."""

    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return list(State.choices)

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(state=self.value()) if self.value() in State.values else queryset


class DraftFilter(admin.SimpleListFilter):
    """This filter appears only when the user comes from a draft of the billing run."""

    title = _("Draft")
    parameter_name = "draft"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        try:
            key = DraftKey.parse(self.value() or "")
        except ValueError:
            return []
        return [(str(key), str(Party.objects.filter(pk=key.party_id).first() or ""))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset & DraftKey.parse(self.value() or "").charges()
