"""This module holds the pages that close accounting periods."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import Link
from quotepart.core.forms import PlainForm
from quotepart.core.roles import Role
from quotepart.payments.desk.closings import close_period
from quotepart.payments.matching.automatic_matching import find_payments_to_match
from quotepart.payments.models import Closing


class ClosingForm(PlainForm, forms.ModelForm):
    class Meta:
        model = Closing
        fields = ["last_day"]


@admin.register(Closing)
class ClosingAdmin(FactAdmin):
    is_read_only = True
    list_display = fields = ["last_day", "made_on"]
    empty_hint = _("A manager closes a period from the page “Accounting entries”.")

    def routes(self) -> list[URLPattern]:
        new = self.route("new/", self.close_view, "new", Role.MANAGER, ["GET", "POST"])
        return [*super().routes(), new]

    def close_view(self, request: HttpRequest) -> HttpResponse:
        last_month_end = timezone.localdate().replace(day=1) - timedelta(1)
        form = ClosingForm(read_posted(request), initial={"last_day": last_month_end})
        entries = Link(_("Accounting entries"), reverse("admin:payments_balance_fec"))

        def close() -> Any:
            close_period(form.instance, get_signed_in_user(request))
            return entries

        return ActionPage(
            title=_("Close a period"),
            subject=entries,
            summary=[(_("Payments to match"), find_payments_to_match().count())],
            effects=[
                _("The figures of that day, and of every day before it, will never change."),
                _("A payment or a write-off dated by then will be booked on the first open day."),
                _("A closing cannot be undone, so import the period's bank statements first."),
            ],
            form=form,
            button=_("Close the period"),
        ).respond(self, request, close)
