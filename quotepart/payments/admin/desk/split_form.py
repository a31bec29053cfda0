"""This module holds the form that splits a bank line. It needs no script in the browser."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import precision_error
from quotepart.core.currency import Money
from quotepart.core.db.search import build_search_filter
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.folding import fold
from quotepart.core.forms import MoneyField
from quotepart.core.text import is_id, tidy
from quotepart.payments.desk.splits import MAX_DOCUMENTS, TOO_LARGE, Remainder, Share
from quotepart.payments.matching import automatic_matching, deposits
from quotepart.payments.models import Balance, Payment

# A POST with this key only shows the form again, with the results of its search.
_REDISPLAY_KEY = "refresh"
_DOCUMENTS_SHOWN, _PARTIES_SHOWN = 30, 10
_MAX_QUERY_LENGTH = 100


@dataclass(frozen=True)
class PartyRows:
    """These are the amount boxes of one party: one for each document, and one for its account."""

    party: Party
    documents: list[tuple[Balance, forms.BoundField]]
    account: forms.BoundField


class SplitForm(forms.Form):
    remainder = forms.ChoiceField(
        label=_("What becomes of a remainder"),
        choices=Remainder.choices,
        initial=Remainder.NONE,
        widget=forms.RadioSelect,
    )

    def __init__(self, line: Payment, data: Any) -> None:
        super().__init__(data)
        self.line = line
        self.query = tidy(self.data.get("q", ""))[:_MAX_QUERY_LENGTH]
        self.deposit = deposits.find_deposit(line)
        self.entered = self._find_ticked()
        # A ticked payment stays listed even if it no longer fits, so that it can be unticked.
        self.candidates = list(
            dict.fromkeys([*deposits.list_nearest_candidates(line), *self.entered])
        )
        self.has_more_documents = False
        self.rows = list(self._add_rows())

    def is_valid(self) -> bool:
        return super().is_valid() and _REDISPLAY_KEY not in self.data

    @property
    def left(self) -> Money:
        """This is what the ticks and the readable amounts leave of the line."""
        typed = getattr(self, "cleaned_data", {}).values()
        sizes = [abs(it.amount) for it in self.entered if it.currency == self.line.currency]
        sizes += [each for each in typed if isinstance(each, Money)]
        return abs(self.line.amount) - Money.total(sizes, self.line.currency)

    def list_shares(self) -> Iterator[Share]:
        for rows in self.rows:
            typed = {balance: self.cleaned_data[box.name] for balance, box in rows.documents}
            documents = {balance: amount for balance, amount in typed.items() if amount}
            amounts = filter(None, [*documents.values(), self.cleaned_data[rows.account.name]])
            if total := Money.total(amounts, self.line.currency):
                yield Share(rows.party, total, documents)

    def _find_ticked(self) -> list[Payment]:
        if not self.is_bound:
            return list(self.deposit.payments) if self.deposit and self.deposit.is_only_one else []
        ids = [each for each in self.data.getlist("entered") if is_id(each)]  # type: ignore[attr-defined]
        return list(Payment.objects.filter(pk__in=_within_limit(ids)))

    def _add_rows(self) -> Iterator[PartyRows]:
        """Add the boxes that hold an amount already, and those that the search finds."""
        typed = Balance.objects.filter(pk__in=self._read_typed_ids("document"))
        by_party = defaultdict(list)
        for balance in dict.fromkeys([*_with_names(typed), *self._search_documents()]):
            by_party[balance.party].append(balance)
        parties = {*by_party, *Party.objects.filter(pk__in=self._read_typed_ids("party"))}
        if self.query:
            named = build_search_filter(Party, ["name", "reference"], self.query)
            parties.update(Party.objects.filter(named)[:_PARTIES_SHOWN])
        for party in sorted(parties, key=lambda each: (fold(each.name), each.pk)):
            documents = [(it, self._add_box(f"document-{it.pk}", it)) for it in by_party[party]]
            yield PartyRows(party, documents, self._add_box(f"party-{party.pk}", party))

    def _read_typed_ids(self, kind: str) -> list[str]:
        names = (name.partition("-") for name in self.data if self.data[name].strip())
        return _within_limit([pk for prefix, _dash, pk in names if prefix == kind and is_id(pk)])

    def _search_documents(self) -> list[Balance]:
        side = Q(outstanding__gt=0) if self.line.amount > 0 else Q(outstanding__lt=0)
        found = _with_names(Balance.objects.open().filter(side, currency=self.line.currency))
        named = [each.pk for each in automatic_matching.find_named_documents(self.line)]
        first = list(found.filter(pk__in=named))
        if self.query:
            names = ["document__number", "party__name", "party__reference"]
            found = found.filter(build_search_filter(Balance, names, self.query))
        shown = list(found[: _DOCUMENTS_SHOWN + 1])
        self.has_more_documents = len(shown) > _DOCUMENTS_SHOWN
        return first + shown[:_DOCUMENTS_SHOWN]

    def _add_box(self, name: str, subject: object) -> forms.BoundField:
        attrs = {"class": "qp-input", "inputmode": "decimal", "aria-label": str(subject)}
        self.fields[name] = MoneyField(
            currency=self.line.currency,
            required=False,
            min_value=0,
            validators=[self._validate_precision],
            widget=forms.TextInput(attrs),
        )
        return self[name]

    def _validate_precision(self, amount: Any) -> None:
        if cause := precision_error(amount, self.line.currency):
            raise forms.ValidationError(cause)


def _with_names(found: QuerySet[Balance]) -> QuerySet[Balance]:
    return found.select_related("document", "party").defer("document__details")


def _within_limit(ids: list[str]) -> list[str]:
    """Refuse to build a form that is far larger than any split."""
    if len(ids) > 2 * MAX_DOCUMENTS:
        raise StepRefusedError(TOO_LARGE)
    return ids
