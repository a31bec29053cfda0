"""This module restates, in forms, lists and exports, the labels whose unit is in euros."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest

from quotepart.billing.models.issuer import read_office_currency
from quotepart.contracts.hta.models import Contract
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.lists import Listing
from quotepart.core.display import restate_label
from quotepart.core.output.exports import Export


def find_shared_currency() -> str:
    """Return the currency of all the contracts, or nothing if they have several."""
    used = set(Contract.objects.order_by().values_list("currency", flat=True).distinct())
    return "" if len(used) > 1 else next(iter(used), None) or read_office_currency()


def restate_labels(form: forms.BaseForm, currency: str) -> None:
    for field in form.fields.values():
        field.label = field.label and restate_label(field.label, currency)


class ContractSumsForm(FactForm):
    """Any contract may be chosen in this form, so it names a currency only if all share it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        restate_labels(self, find_shared_currency())


class SumsListing(Listing):
    """This list leaves the units out of its headings, since each sum shows its own currency."""

    def headings(self) -> Iterator[tuple[Any, bool]]:
        for heading, is_figure in super().headings():
            yield heading | {"text": restate_label(heading["text"], "")}, is_figure


class SumsAdmin(FactAdmin):
    """This admin is for a fact whose labels have a unit in euros."""

    form: type[FactForm] = ContractSumsForm
    currency_lookup = "contract__currency"

    def get_export(self, request: HttpRequest) -> Export:
        """Drop the units unless all is in euros. An import also knows the bare headings."""
        export = super().get_export(request)
        if not self.model.objects.exclude(**{self.currency_lookup: "EUR"}).exists():
            return export
        return replace(export, columns=tuple(restate_label(it, "") for it in export.columns))
