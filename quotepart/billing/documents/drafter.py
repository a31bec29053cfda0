"""This module builds drafts from pending charges."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import attrgetter, or_

from django.db.models import prefetch_related_objects
from django.utils import timezone

from quotepart.billing.activities import LAYOUTS, BillingWarning, Problem
from quotepart.billing.documents import legal
from quotepart.billing.documents.adjustments import Grouped, make_adjustment_lines
from quotepart.billing.documents.drafts import Draft, DraftKey
from quotepart.billing.documents.lines import make_lines
from quotepart.billing.documents.mentions import build_payment_mentions
from quotepart.billing.documents.rounding import add_rounding_lines, find_cancellation
from quotepart.billing.documents.terms import Terms, build_payment_terms
from quotepart.billing.documents.totals import TaxSubtotal, compute_subtotals
from quotepart.billing.models import Charge, Document, Issuer, Party, Scope
from quotepart.billing.taxes import TaxTable
from quotepart.core.currency import Money
from quotepart.core.db.batches import batches
from quotepart.core.db.instances import light_instances
from quotepart.core.money import total_of
from quotepart.core.territories import DEFAULT_TERRITORY

_BATCH_SIZE = 50
_FIELDS_ONLY_IN_PDF = ("explanation", "terms", "details", "changed_facts")


class Drafter:
    """The drafter works in batches, with a number of queries that does not grow with the batch."""

    def __init__(self, *, is_brief: bool = False) -> None:
        """Read the issuer and the tax settings.

        With `is_brief`, drafts lack the explanations and details that only a PDF shows.
        """
        self.issuer = Issuer.objects.first()
        self.taxes = TaxTable(self.issuer.territory if self.issuer else DEFAULT_TERRITORY)
        self.is_brief = is_brief

    def draft(self, key: DraftKey) -> Draft | None:
        return next(self.drafts([key]), None)

    def drafts(self, keys: Sequence[DraftKey]) -> Iterator[Draft]:
        for batch in batches(keys, _BATCH_SIZE):
            charges = self._charges(batch)
            self.taxes.read_billed_taxes([charge for own in charges.values() for charge in own])
            parties = Party.objects.in_bulk({key.party_id for key in charges})
            self.taxes.read_foreign_treatments(parties.values())
            documents = [
                self._start_document(key, own, parties[key.party_id])
                for key, own in charges.items()
            ]
            terms = self._find_terms(list(charges), documents)
            for key, document, own_terms in zip(charges, documents, terms, strict=True):
                yield self._build_draft(key, charges[key], document, own_terms)

    def _charges(self, keys: list[DraftKey]) -> dict[DraftKey, list[Charge]]:
        found: dict[DraftKey, list[Charge]] = {key: [] for key in keys}
        key_of = cache(DraftKey.of)
        for until in {key.until for key in keys}:
            wanted = reduce(or_, (key.condition for key in keys if key.until == until))
            charges = Charge.objects.ready(until).filter(
                wanted, party__in={key.party_id for key in keys}
            )
            loaded = light_instances(charges, _FIELDS_ONLY_IN_PDF) if self.is_brief else charges
            listed = sorted(loaded, key=attrgetter("due_on", "subject", "scope_id", "pk"))
            corrections = [charge for charge in listed if charge.corrects_id]
            prefetch_related_objects(corrections, "corrects__line__document")
            for charge in listed:
                account = charge.kind, charge.party_id, charge.currency
                key = key_of(*account, charge.scope_id, until, charge.replaces_id)
                found.get(key, []).append(charge)
        return {key: own for key, own in found.items() if own}

    def _start_document(self, key: DraftKey, charges: list[Charge], party: Party) -> Document:
        layout = LAYOUTS[key.layout]
        replaced = Document.objects.get(pk=key.replaces_id) if key.replaces_id else None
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
            replaces=replaced,
            first_issued_as_id=replaced.rank if replaced else None,
            details=layout.summarise(charges) if layout.summarise and not self.is_brief else {},
        )

    def _find_terms(self, keys: list[DraftKey], documents: list[Document]) -> list[Terms]:
        agreed: dict[int, int | None] = {}
        for code in {key.layout for key in keys}:
            if payment_days := LAYOUTS[code].payment_days:
                ids = [key.scope_id for key in keys if key.layout == code]
                scopes = dict(Scope.objects.filter(pk__in=ids).values_list("key", "pk"))
                delays = payment_days(list(scopes), timezone.localdate())
                agreed |= {scopes[name]: days for name, days in delays.items()}
        return build_payment_terms(
            documents, self.issuer, [agreed.get(key.scope_id) for key in keys]
        )

    def _build_draft(
        self, key: DraftKey, charges: list[Charge], document: Document, terms: Terms
    ) -> Draft:
        grouped = self._make_lines(key, charges, terms)
        if cancellation := find_cancellation(charges):
            others = self._make_lines(key, cancellation.other_charges, terms)
            grouped, subtotals = add_rounding_lines(
                grouped, [line for line, _own in others], cancellation
            )
        else:
            subtotals = compute_subtotals((line for line, _own in grouped), key.currency)
        lines = [line for line, _charges in grouped]
        document.net = Money(total_of(line.amount for line in lines), document.currency)
        self._complete_document(document, subtotals, terms)
        remarks = [
            *legal.check_legal_details(document, self.issuer),
            *legal.check_taxes(document, charges, self.taxes),
        ]
        if document.type == Document.Type.INVOICE:
            remarks += terms.remarks
        return Draft(
            key,
            document,
            lines,
            charges=[members for _line, members in grouped],
            problems=[remark for remark in remarks if isinstance(remark, Problem)],
            warnings=[remark for remark in remarks if isinstance(remark, BillingWarning)],
        )

    def _make_lines(self, key: DraftKey, charges: list[Charge], terms: Terms) -> Grouped:
        grouped = make_lines(charges, self.taxes, may_group=not LAYOUTS[key.layout].is_letter)
        return grouped and grouped + make_adjustment_lines(grouped, terms, self.taxes)

    def _complete_document(
        self, document: Document, subtotals: list[TaxSubtotal], terms: Terms
    ) -> None:
        """Fill in the totals, due date and legal mentions.

        A negative invoice becomes a credit note.
        """
        document.tax = Money(total_of(each.amount for each in subtotals), document.currency)
        document.total = document.net + document.tax
        document.vat = [each.to_json() for each in subtotals]
        is_letter = document.type == Document.Type.SETTLEMENT_LETTER
        if self.issuer and (document.total > 0 if is_letter else document.total >= 0):
            document.payable_on = self.issuer.calendar.due_date(document.issued_on, terms.days)
        if is_letter:
            return
        document.mentions = build_payment_mentions(document.issuer, terms)
        document.terms = terms.to_json()
        if document.total < 0:
            document.type = Document.Type.CREDIT_NOTE
