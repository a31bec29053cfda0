"""This module describes drafts, the documents that pending charges would give. None is stored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from operator import attrgetter
from typing import NamedTuple, Self

from django.db.models import Max, Q

from quotepart.billing.activities import ACTIVITIES, CHARGE_KINDS, LAYOUTS, BillingWarning, Problem
from quotepart.billing.models import Charge, Document, Line, Party
from quotepart.billing.models.documents import select_void_ids
from quotepart.billing.models.ledger import ChargeQuerySet


class DraftKey(NamedTuple):
    """The key of a draft is what all of its charges have in common."""

    layout: str
    party_id: int
    currency: str
    # This is 0, unless the layout gives each scope its own document.
    scope_id: int
    until: date
    # The charges of a cancelled document get a new document of their own. This is 0 for any other.
    replaces_id: int = 0

    def __str__(self) -> str:
        return "~".join(map(str, self if self.replaces_id else self[:-1]))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a key as `str` writes it, and raise `ValueError` for any other text."""
        layout, party_id, currency, scope_id, until, *replaced = text.split("~")
        if layout not in LAYOUTS or not currency.isalpha() or len(replaced) > 1:
            raise ValueError(text)
        day = date.fromisoformat(until)
        return cls(layout, int(party_id), currency, int(scope_id), day, *map(int, replaced))

    @property
    def condition(self) -> Q:
        kinds = [kind.code for kind in CHARGE_KINDS.values() if kind.layout.code == self.layout]
        own = Q(party=self.party_id, currency=self.currency, kind__in=kinds, due_on__lte=self.until)
        own &= Q(replaces=self.replaces_id or None)
        return own & Q(scope=self.scope_id) if self.scope_id else own

    def charges(self) -> ChargeQuerySet:
        return Charge.objects.ready(date.max).filter(self.condition)

    @classmethod
    def of(
        cls,
        kind: str,
        party_id: int,
        currency: str,
        scope_id: int | None,
        until: date,
        replaces_id: int | None = None,
    ) -> Self:
        layout = CHARGE_KINDS[kind].layout
        own_scope = layout.is_per_scope * (scope_id or 0)
        return cls(layout.code, party_id, currency, own_scope, until, replaces_id or 0)


@dataclass
class Draft:
    key: DraftKey
    document: Document
    lines: list[Line]
    # There is one list of charges for each line, in the same order.
    charges: list[list[Charge]]
    problems: list[Problem]
    warnings: list[BillingWarning]

    @property
    def is_correction(self) -> bool:
        return bool(self.corrected_numbers)

    @property
    def corrected_numbers(self) -> list[str]:
        return sorted({number for line in self.lines for number in line.corrected_numbers})

    @property
    def is_recurring(self) -> bool:
        """A recurring draft has a total that can be compared with the previous run's."""
        is_letter = self.document.type == Document.Type.SETTLEMENT_LETTER
        only_corrects = all(line.corrected_numbers for line in self.lines)
        return not (is_letter or only_corrects or self.key.replaces_id)

    @property
    def scope_ids(self) -> set[int | None]:
        return {charge.scope_id for group in self.charges for charge in group}

    @property
    def fingerprint(self) -> str:
        """The fingerprint changes with anything that a manager checks before issuing."""
        lines = [
            (it.label, it.due_on, it.amount, [tax.to_json() for tax in it.taxes])
            for it in self.lines
        ]
        return sha256(
            repr((self.document.recipient, self.document.terms, lines)).encode()
        ).hexdigest()[:16]

    def is_as_confirmed(self, seen: str) -> bool:
        """Tell whether the draft is still the one that was confirmed.

        `seen` is either its fingerprint, or `<` and the id of the last charge that a whole run
        included.
        """
        if not seen.startswith("<"):
            return seen == self.fingerprint
        return all((charge.pk or 0) <= int(seen[1:]) for group in self.charges for charge in group)


def list_draft_keys(
    until: date = date.max, activities: Iterable[str] | None = None
) -> list[DraftKey]:
    """Return the keys of the drafts that are due by `until`, in the order of party references."""
    charges = Charge.objects.ready(until)
    if activities is not None:
        kinds = [kind.code for name in activities for kind in ACTIVITIES[name].kinds]
        charges = charges.filter(kind__in=kinds)
    columns = ("party", "currency", "kind", "scope", "replaces")
    rows = list(charges.values_list(*columns).order_by(*columns).distinct())
    references = dict(
        Party.objects.filter(pk__in=charges.values("party")).values_list("pk", "reference")
    )
    # A replacement comes before the party's other documents, which may correct it.
    rows.sort(key=lambda row: (references.get(row[0], ""), row[-1] is None, row[-1] or 0))
    keys = (
        DraftKey.of(kind, party, currency, scope, until, replaces)
        for party, currency, kind, scope, replaces in rows
    )
    return list(dict.fromkeys(keys))


def find_last_issued(drafts: Sequence[Draft]) -> list[Document | None]:
    """Return for each draft the last document of the same party, layout, currency and contract."""
    same = ("party_id", "layout", "currency", "contract")
    documents = Document.objects.filter(party__in=[draft.key.party_id for draft in drafts])
    documents = documents.exclude(pk__in=select_void_ids())
    latest = documents.values(*same).annotate(last=Max("pk")).order_by().values("last")
    series = attrgetter(*same)
    found = {series(each): each for each in Document.objects.filter(pk__in=latest).defer("details")}
    return [found.get(series(draft.document)) for draft in drafts]
