"""This module holds the pages of offers, and of their notices of new prices."""

from datetime import date
from itertools import zip_longest
from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from quotepart.core import french
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import pdf_response
from quotepart.core.facts.trail import list_actions
from quotepart.core.fields import numbers
from quotepart.core.roles import Role
from quotepart.core.text import is_id
from quotepart.ftth import notices
from quotepart.ftth.models import Offer, Zone
from quotepart.ftth.models.offers import TABLE_NAMES, find_first_offer_id
from quotepart.ftth.offers import copy_offer
from quotepart.ftth.operators import find_operators_under


def find_asked_offer(request: HttpRequest) -> Offer:
    """Return the offer that the address names, or else the oldest."""
    asked = request.GET.get("offer", "")
    return get_object_or_404(Offer, pk=asked if is_id(asked) else find_first_offer_id())


class CopyForm(FactForm):
    original = forms.ModelChoiceField(
        Offer.objects.all(),
        label=_("Copy of"),
        help_text=_("The new offer takes its terms and its prices. Edit them afterwards."),
        empty_label=None,
        widget=UnfoldAdminSelectWidget,
    )


@admin.register(Offer)
class OfferAdmin(FactAdmin):
    list_display = ["reference", "name", "currency", "tranche_percent", "contribution_percent"]
    search_fields = ["reference", "name"]
    fieldsets = [
        (None, {"fields": ["reference", "name", "currency"]}),
        (
            _("Rates"),
            {
                "fields": [
                    *("tranche_percent", "top_rate_percent", "contribution_percent"),
                    *("wage_share_percent", "indexation_percent"),
                ]
            },
        ),
        (_("Coefficients"), {"fields": TABLE_NAMES}),
        (
            _("Degressivity"),
            {"fields": ["full_price_years", "line_life_years", "civil_life_years"]},
        ),
    ]
    page_template = "ftth/offer.html"
    related = [Related(Zone, "offer", ["name"])]
    add_label = _("New offer")
    empty_hint = _("Import your network's offer.")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # A new offer needs one to copy, and so does a file that names none.
        return super().has_delete_permission(request, obj) and Offer.objects.count() > 1

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fieldsets if obj else [(None, {"fields": ["reference", "name", "original"]})]

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **more: Any
    ) -> Any:
        return super().get_form(request, obj, change, form=FactForm if obj else CopyForm, **more)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            super().save_model(request, obj, form, change)
        else:
            copy_offer(form.cleaned_data["original"], obj, get_signed_in_user(request))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/notices/", self.notices_view, "notices"),
            self.action(
                "<int:pk>/notices/send/",
                self.send_notices,
                "send_notices",
                Role.MANAGER,
                _("The notices are being sent."),
            ),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        grids = reverse("admin:ftth_price_grids", query={"offer": obj.pk})
        return [*super().page_buttons(request, obj), Button(_("Price grids"), grids, "sell")]

    def summary_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        return [name for name in super().summary_fields(request, obj) if name not in TABLE_NAMES]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | {
            "headings": [self.opts.get_field(name).verbose_name for name in TABLE_NAMES],
            "years": zip_longest(*(numbers(getattr(obj, name)) for name in TABLE_NAMES)),
        }

    def notices_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """List the operators to tell of a grid. With `party`, return that one's letter."""
        offer = self.find(request, pk)
        day = _find_grid_day(offer, request.GET.get("day", ""))
        operators = find_operators_under(offer, day)
        if is_id(party_id := request.GET.get("party", "")):
            letter = notices.render_notice(offer, day, get_object_or_404(operators, pk=party_id))
            return pdf_response(letter, notices.name_notice_file(day))
        mailings = notices.find_mailings(offer, day)
        return self.render(
            request,
            "ftth/notices.html",
            _("Notice of the prices of {day}").format(day=french.short_day(day)),
            original=offer,
            day=day,
            count=sum(len(rows) for _grid, rows in notices.list_new_prices(offer, day)),
            operators=[(party, mailings.get(party.pk)) for party in operators],
            has_unsent=any(it.email and it.pk not in mailings for it in operators),
            trail=list_actions(offer),
        )

    def send_notices(self, request: HttpRequest, pk: int) -> None:
        offer = self.find(request, pk)
        day = _find_grid_day(offer, request.POST.get("day", ""))
        again_to = int(asked) if is_id(asked := request.POST.get("again_to", "")) else None
        notices.send_notices(offer, day, get_signed_in_user(request), again_to)


def _find_grid_day(offer: Offer, asked: str) -> date:
    """Return the first day of the grid that is asked for, or of the latest if none is."""
    starts = offer.prices.order_by().values_list("valid_from", flat=True).distinct()
    days = {str(day): day for day in starts}
    if day := days.get(asked or max(days, default="")):
        return day
    raise Http404
