"""This module holds the pages of the days on which assets became available to each operator."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import DetailAdmin
from quotepart.core.admin.pages import Button
from quotepart.ftth.models import PmAvailability, SiteAvailability

_SHOWN_FIELDS = ["party", "available_on", "service_reference"]


def build_crmad_button() -> Button:
    url = reverse("admin:core_upload_new", query={"kind": "ftth_crmad"})
    return Button(_("Import a CR MAD"), url, "upload")


class AvailabilityAdmin(DetailAdmin):
    add_label = _("New availability")
    empty_hint = _("These days usually come from each operator's CR MAD.")

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        return [build_crmad_button(), *buttons] if self.has_add_permission(request) else buttons

    def page_title(self, obj: Any) -> str:
        return _("Availability of {asset} to {party}").format(asset=obj.asset, party=obj.party)


@admin.register(PmAvailability)
class PmAvailabilityAdmin(AvailabilityAdmin):
    parent = "pm"
    list_display = fields = ["pm", *_SHOWN_FIELDS]
    list_select_related = autocomplete_fields = ["pm", "party"]


@admin.register(SiteAvailability)
class SiteAvailabilityAdmin(AvailabilityAdmin):
    parent = "site"
    list_display = ["site", *_SHOWN_FIELDS]
    fields = [*list_display, "states_dwellings"]
    list_select_related = autocomplete_fields = ["site", "party"]
