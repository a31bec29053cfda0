"""Drafts: the documents that the pending charges would give. They are never stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from typing import NamedTuple, Self

from django.utils import timezone

from quotepart.billing.activities import CHARGE_KINDS, LAYOUTS, Doubt, Problem
from quotepart.billing.documents import legal
from quotepart.billing.documents.lines import make_lines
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
        return sha256(repr((self.document.recipient, lines)).encode()).hexdigest()[:16]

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
        lines = [line for line, _charges in grouped]
        document = self._document(key, charges, lines)
        remarks = list(legal.review(document, self.issuer))
        return Draft(
            key,
            document,
            lines,
            charges=[members for _line, members in grouped],
            problems=[remark for remark in remarks if isinstance(remark, Problem)],
            warnings=[remark for remark in remarks if isinstance(remark, Doubt)],
        )

    def _document(self, key: DraftKey, charges: list[Charge], lines: list[Line]) -> Document:
        layout, party = LAYOUTS[key.layout], Party.objects.get(pk=key.party_id)
        vat = vat_subtotals(((line.vat_percent, line.amount) for line in lines), key.currency)
        net = sum((subtotal.base for subtotal in vat), ZERO)
        tax = sum((subtotal.tax for subtotal in vat), ZERO)
        document = Document(
            type=Document.Type.SETTLEMENT_LETTER,
            issued_on=timezone.localdate(),
            layout=layout.code,
            title=layout.title,
            contract=charges[-1].subject if layout.is_per_scope else "",
            party=party,
            issuer=self.issuer.snapshot() if self.issuer else {},
            recipient=party.snapshot(),
            currency=key.currency,
            net=net,
            tax=tax,
            total=net + tax,
            vat=[subtotal.to_json() for subtotal in vat],
            details=layout.summarise(charges) if layout.summarise else {},
        )
        if not layout.is_letter:
            is_credit = document.total < 0
            document.type = Document.Type.CREDIT_NOTE if is_credit else Document.Type.INVOICE
            document.mentions = legal.mentions(document.issuer)
            if self.issuer and not is_credit:
                agreed = layout.payment_days and layout.payment_days(
                    charges[-1].scope.key, document.issued_on
                )
                days, country = agreed or self.issuer.payment_days, self.issuer.country
                document.payable_on = legal.due_date(document.issued_on, days, country)
        return document
