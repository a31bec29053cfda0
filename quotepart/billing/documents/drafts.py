"""Drafts: the documents that the pending charges would give. They are never stored."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple, Self

from django.urls import reverse
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import CHARGE_KINDS, LAYOUTS, Doubt, Layout, Problem
from quotepart.billing.documents.totals import vat_subtotals
from quotepart.billing.models import Charge, Document, Issuer, Line
from quotepart.billing.models.ledger import ChargeQuerySet
from quotepart.billing.taxes import TaxTable, Treatment
from quotepart.core.money import ZERO, round_to_unit


class DraftKey(NamedTuple):
    """What the charges of one document have in common."""

    layout: str
    party_id: int
    currency: str

    def __str__(self) -> str:
        return f"{self.layout}~{self.party_id}~{self.currency}"

    @classmethod
    def parse(cls, text: str) -> Self:
        layout, party_id, currency = text.split("~")
        return cls(layout, int(party_id), currency)

    def charges(self) -> ChargeQuerySet:
        kinds = [kind.code for kind in CHARGE_KINDS.values() if kind.layout.code == self.layout]
        return Charge.objects.pending().filter(
            party=self.party_id, currency=self.currency, kind__in=kinds
        )


@dataclass
class Draft:
    key: DraftKey
    document: Document
    lines: list[Line]
    # The ids of each line's charges.
    charge_ids: list[list[int]]
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)

    @property
    def is_correction(self) -> bool:
        return any(line.corrected_number for line in self.lines)

    @property
    def fingerprint(self) -> str:
        """Changes with anything that a manager checks before issuing."""
        lines = [(line.label, line.due_on, line.amount, line.vat_percent) for line in self.lines]
        return sha256(repr((self.document.recipient, lines)).encode()).hexdigest()[:16]


def draft_keys() -> list[DraftKey]:
    found = (
        Charge.objects.pending()
        .values_list("kind", "party", "currency", "party__reference")
        .order_by("party__reference", "currency", "kind")
        .distinct()
    )
    keys = (
        DraftKey(CHARGE_KINDS[kind].layout.code, party_id, currency)
        for kind, party_id, currency, _reference in found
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
        charges = list(
            key.charges()
            .select_related("party", "corrects__line__document")
            .order_by("due_on", "subject", "scope", "key")
        )
        if not charges:
            return None
        lines = [self._line(position, charge) for position, charge in enumerate(charges, start=1)]
        document = self._document(LAYOUTS[key.layout], charges[0], lines)
        draft = Draft(key, document, lines, [[charge.pk] for charge in charges])
        self._review(draft)
        return draft

    def _line(self, position: int, charge: Charge) -> Line:
        corrected = charge.corrects.line if charge.corrects else None
        if corrected:
            # VAT is given back at the rate that was billed.
            treatment = Treatment(corrected.vat_percent, corrected.account)
        else:
            treatment = self.taxes.treatment(charge.kind, charge.currency, charge.due_on)
        return Line(
            position=position,
            kind=charge.kind,
            subject=charge.subject,
            label=charge.label,
            due_on=charge.due_on,
            quantity=charge.quantity,
            unit_price=charge.unit_price,
            amount=round_to_unit(charge.amount, charge.currency),
            **treatment._asdict(),
            explanation=charge.explanation,
            terms=charge.terms,
            details=charge.details,
            corrected_number=corrected.document.number if corrected else "",
            previous_amount=charge.previous_amount,
            cause=charge.cause,
        )

    def _document(self, layout: Layout, first: Charge, lines: list[Line]) -> Document:
        vat = vat_subtotals(((line.vat_percent, line.amount) for line in lines), first.currency)
        net = sum((subtotal.base for subtotal in vat), ZERO)
        tax = sum((subtotal.tax for subtotal in vat), ZERO)
        if layout.is_letter:
            document_type = Document.Type.SETTLEMENT_LETTER
        else:
            document_type = Document.Type.CREDIT_NOTE if net + tax < 0 else Document.Type.INVOICE
        return Document(
            type=document_type,
            issued_on=timezone.localdate(),
            layout=layout.code,
            title=layout.title,
            party=first.party,
            issuer=self.issuer.snapshot() if self.issuer else {},
            recipient=first.party.snapshot(),
            currency=first.currency,
            net=net,
            tax=tax,
            total=net + tax,
            vat=[subtotal.to_json() for subtotal in vat],
        )

    def _review(self, draft: Draft) -> None:
        if self.issuer is None:
            missing = _("The issuer is not entered yet: documents need its name and address.")
            draft.problems.append(Problem(missing, reverse("admin:billing_issuer_changelist"), ()))
        party = draft.document.party
        if not (party.address and party.city):
            message = format_lazy(_("{party} has no full address to post to."), party=party.name)
            draft.warnings.append(Doubt(message, party.get_absolute_url()))
