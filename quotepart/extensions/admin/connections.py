"""This module holds the pages of connections, and the quote for a new one."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import build_charge_table, read_ledger_state, scopes_of
from quotepart.billing.documents.output.rendering import build_letterhead
from quotepart.billing.models import Charge, Issuer
from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.responses import pdf_response
from quotepart.core.output.pdf import render_pdf
from quotepart.extensions.admin.quote_form import QuoteForm
from quotepart.extensions.charges import CONTRIBUTION, DROIT_DE_SUITE, EXTENSIONS
from quotepart.extensions.explanations import explain
from quotepart.extensions.models import Connection, ConnectionChange
from quotepart.extensions.rules.payments import payments_by
from quotepart.extensions.trees import Trees, load_linked_extensions


@admin.register(Connection)
class ConnectionAdmin(ChangeableAdmin):
    list_display = [
        "reference",
        "party",
        "extension",
        "connected_on",
        "category",
        "power_kva",
        "role",
    ]
    list_filter = ["category", "funds_extension", ("connected_on", PeriodFilter)]
    list_select_related = ["party", "extension"]
    search_fields = [
        "reference",
        "party__name",
        "party__reference",
        "extension__reference",
        "changes__party__name",
        "changes__party__reference",
    ]
    autocomplete_fields = ["party", "extension", "funded_reinforcement"]
    reference_prefix = "R"
    fieldsets = [
        (None, {"fields": ["reference", "party", "connected_on", "rank_in_day"]}),
        (_("Place"), {"fields": ["extension", "offset_m"]}),
        (_("Works funded"), {"fields": ["funds_extension", "funded_reinforcement"]}),
        (_("Power and cap"), {"fields": ["category", "power_kva", "standalone_cost"]}),
    ]
    page_template = "billing/charged_fact.html"
    is_searched = True
    add_label = _("New connection")
    empty_hint = _("Record each customer connected to an extension, starting with its funder.")

    @admin.display(description=_("role"), ordering="funds_extension")
    def role(self, connection: Connection) -> str:
        is_funder = connection.funds_extension or connection.funded_reinforcement_id
        return str(_("Funder")) if is_funder else "-"

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        """List a connection once, however many of its changes the search goes through."""
        found, _may_repeat = super().get_search_results(request, queryset, search_term)
        return queryset.filter(pk__in=found.values("pk")) if search_term else found, False

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("quote/", self.quote_view, "quote"),
            self.route("quote/pdf/", self.quote_pdf_view, "quote_pdf"),
        ]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {
            "connected_on": timezone.localdate(),
            **super().get_changeform_initial_data(request),
        }

    def page_after_save(self, obj: Connection) -> str:
        return obj.extension.get_absolute_url()

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes = scopes_of(EXTENSIONS, load_linked_extensions([obj.extension_id]))
        paid = Q(kind=CONTRIBUTION.code, key__startswith=f"{obj.pk}>")
        received = Q(kind=DROIT_DE_SUITE.code, key__endswith=f">{obj.pk}")
        charges = Charge.objects.filter(paid | received, scope__in=scopes)
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes),
            **build_charge_table(charges, scope__in=",".join(str(each.pk) for each in scopes)),
            "is_part": True,
            "remark": _explain_zero_cap(obj),
        }

    def quote_view(self, request: HttpRequest) -> HttpResponse:
        if "connected_on" in request.GET:
            form = QuoteForm(request.GET)
        else:
            form = QuoteForm(initial={"connected_on": timezone.localdate(), **request.GET.dict()})
        quote = form.compute_quote() if form.is_valid() else None
        title = _("Quote for a connection")
        return self.render(request, "extensions/quote.html", title, form=form, quote=quote)

    def quote_pdf_view(self, request: HttpRequest) -> HttpResponse:
        form = QuoteForm(request.GET)
        if not form.is_valid():
            return redirect(f"{self.url('quote')}?{request.GET.urlencode()}")
        issuer = Issuer.objects.first()
        context = {
            **build_letterhead(issuer.snapshot() if issuer else {}, form.get_recipient()),
            "quote": form.compute_quote(),
            "currency": form.instance.extension.currency,
            "dated": timezone.localdate(),
        }
        return pdf_response(render_pdf("documents/extensions/quote.html", context), "devis.pdf")


admin.site.register(ConnectionChange, DatedChangeAdmin)


def _explain_zero_cap(connection: Connection) -> str:
    """Return why the cap brought a payment down to zero, since no charge exists to say so."""
    trees = Trees.load_for([connection])
    if any(trees.find_conflicts()):
        return ""
    newcomer = next(
        each for each in trees.network.connections if each.reference == connection.reference
    )
    capped = (payment for payment in payments_by(trees.network, newcomer) if not payment.amount)
    return next((explain(payment).details["cap"] for payment in capped), "")
