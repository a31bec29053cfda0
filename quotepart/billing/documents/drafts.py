"""Drafts: the documents that the pending charges would give. They are never stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from typing import NamedTuple, Self

from django.utils import timezone

from quotepart.billing.activities import CHARGE_KINDS, LAYOUTS, Doubt, Problem
from quotepart.billing.documents import legal
from quotepart.billing.documents.adjustments import adjustment_lines
from quotepart.billing.documents.lines import make_lines
from quotepart.billing.documents.terms import Terms, terms_for
from quotepart.billing.documents.totals import vat_subtotals
from quotepart.billing.models import Charge, Document, Issuer, Line, Party
from quotepart.billing.models.ledger import ChargeQuerySet
from quotepart.billing.taxes import TaxTable
from quotepart.core.money import ZERO


class DraftKey(NamedTuple):
    """What the charges of one document have in common."""

    layout: str
    party_id: int
    currency: str
    # Only for a layout that gives each scope its own document; otherwise 0.
    scope_id: int
    until: date

    def __str__(self) -> str:
        return "~".join(map(str, self))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError on anything else."""
        layout, party_id, currency, scope_id, until = text.split("~")
        if layout not in LAYOUTS or not currency.isalpha():
            raise ValueError(text)
        return cls(layout, int(party_id), currency, int(scope_id), date.fromisoformat(until))

    def charges(self) -> ChargeQuerySet:
        kinds = [kind.code for kind in CHARGE_KINDS.values() if kind.layout.code == self.layout]
        charges = Charge.objects.ready(self.until).filter(
            party=self.party_id, currency=self.currency, kind__in=kinds
        )
        return charges.filter(scope=self.scope_id) if self.scope_id else charges


@dataclass
class Draft:
    key: DraftKey
    document: Document
    lines: list[Line]
    # Each line's charges.
    charges: list[list[Charge]]
    problems: list[Problem]
    warnings: list[Doubt]

    @property
    def is_correction(self) -> bool:
        return any(line.corrected_numbers for line in self.lines)

    @property
    def fingerprint(self) -> str:
        """Changes with anything that a manager checks before issuing."""
        lines = [(line.label, line.due_on, line.amount, line.vat_percent) for line in self.lines]
        return sha256(
            repr((self.document.recipient, self.document.terms, lines)).encode()
        ).hexdigest()[:16]

    def last_issued(self) -> Document | None:
        """Its counterpart in the run before."""
        draft = self.document
        return draft.party.document_set.filter(
            layout=draft.layout, currency=draft.currency, contract=draft.contract
        ).first()


def draft_keys(until: date = date.max, activities: Iterable[str] | None = None) -> list[DraftKey]:
    charges = Charge.objects.ready(until)
    if activities is not None:
        charges = charges.filter(scope__activity__in=list(activities))
    columns = ("party__reference", "currency", "kind", "scope", "party")
    keys = (
        DraftKey(layout.code, party_id, currency, scope_id if layout.is_per_scope else 0, until)
        for _reference, currency, kind, scope_id, party_id in charges.values_list(*columns)
        .order_by(*columns[:-1])
        .distinct()
        for layout in [CHARGE_KINDS[kind].layout]
    )
    return list(dict.fromkeys(keys))


class Drafter:
    """Reads the issuer and the tax settings once, for any number of drafts."""

    def __init__(self) -> None:
        self.issuer = Issuer.objects.first()
        self.taxes = TaxTable()

    def drafts(self, keys: list[DraftKey]) -> Iterator[Draft]:
        return (draft for key in keys if (draft := self.draft(key)))

    def draft(self, key: DraftKey) -> Draft | None:
        linked = key.charges().prefetch_related("corrects__line__document")
        charges = list(linked.order_by("due_on", "subject", "scope", "pk"))
        if not charges:
            return None
        grouped = make_lines(charges, self.taxes, may_group=not LAYOUTS[key.layout].is_letter)
        document = self._heading(key, charges)
        terms = self._terms(document, charges[-1])
        grouped += adjustment_lines(grouped, terms, self.taxes)
        lines = [line for line, _charges in grouped]
        self._close(document, lines, terms)
        remarks = list(legal.review(document, self.issuer))
        if document.type == Document.Type.INVOICE:
            remarks += terms.remarks
        return Draft(
            key,
            document,
            lines,
            charges=[members for _line, members in grouped],
            problems=[remark for remark in remarks if isinstance(remark, Problem)],
            warnings=[remark for remark in remarks if isinstance(remark, Doubt)],
        )

    def _heading(self, key: DraftKey, charges: list[Charge]) -> Document:
        layout, party = LAYOUTS[key.layout], Party.objects.get(pk=key.party_id)
        return Document(
            type=Document.Type.SETTLEMENT_LETTER if layout.is_letter else Document.Type.INVOICE,
            issued_on=timezone.localdate(),
            layout=layout.code,
            title=layout.title,
            contract=charges[-1].subject if layout.is_per_scope else "",
            party=party,
            issuer=self.issuer.snapshot() if self.issuer else {},
            recipient=party.snapshot(),
            currency=key.currency,
            details=layout.summarise(charges) if layout.summarise else {},
        )

    def _terms(self, document: Document, charge: Charge) -> Terms:
        layout, agreed_days = LAYOUTS[document.layout], None
        if layout.is_letter or self.issuer is None:
            return Terms(days=0)
        if layout.payment_days and charge.scope:
            agreed_days = layout.payment_days(charge.scope.key, document.issued_on)
        return terms_for(document, self.issuer, agreed_days)

    def _close(self, document: Document, lines: list[Line], terms: Terms) -> None:
        vat = vat_subtotals(((line.vat_percent, line.amount) for line in lines), document.currency)
        document.net = sum((subtotal.base for subtotal in vat), ZERO)
        document.tax = sum((subtotal.tax for subtotal in vat), ZERO)
        document.total = document.net + document.tax
        document.vat = [subtotal.to_json() for subtotal in vat]
        if document.type == Document.Type.SETTLEMENT_LETTER:
            return
        document.mentions = legal.mentions(document.issuer, terms)
        document.terms = terms.to_json()
        if document.total < 0:
            document.type = Document.Type.CREDIT_NOTE
        elif self.issuer:
            document.payable_on = self.issuer.calendar.due_date(document.issued_on, terms.days)
