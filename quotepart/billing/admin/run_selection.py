"""This module selects the drafts that a manager confirms, exactly as they will be issued."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import Draft, DraftKey
from quotepart.core.currency import Money
from quotepart.core.text import Text


@dataclass
class CurrencyTotal:
    """This total keeps both directions, because the letters of a droit de suite add up to zero."""

    receivable: Money
    payable: Money
    count: int = 0

    @property
    def total(self) -> Money:
        return self.receivable + self.payable


@dataclass
class Selection:
    fingerprints: dict[DraftKey, str] = field(default_factory=dict)
    totals: dict[str, CurrencyTotal] = field(default_factory=dict)
    # These texts say why each of the other drafts will not be issued.
    left_out: list[Text] = field(default_factory=list)

    def add(self, draft: Draft) -> None:
        self.fingerprints[draft.key] = draft.fingerprint
        amount = draft.document.total
        sums = self.totals.setdefault(draft.key.currency, CurrencyTotal(amount.zero, amount.zero))
        sums.count += 1
        sums.receivable += max(amount, amount.zero)
        sums.payable += min(amount, amount.zero)

    def leave_out(self, draft: Draft, cause: Text) -> None:
        party = draft.document.party
        self.left_out.append(format_lazy(_("{place}: {cause}"), place=party, cause=cause))


def select_drafts(wanted: Mapping[DraftKey, str | None]) -> Selection:
    """Add up the drafts that can be issued. Each comes with its fingerprint, if it was listed."""
    selection = Selection()
    for draft in Drafter(is_brief=True).drafts(list(wanted)):
        if draft.problems:
            selection.leave_out(draft, draft.problems[0].message)
        elif wanted[draft.key] not in (None, draft.fingerprint):
            selection.leave_out(draft, _("The draft changed after you saw it. Check it again."))
        else:
            selection.add(draft)
    return selection


def write_fingerprints(fingerprints: Mapping[DraftKey, str]) -> str:
    """Join the fingerprints in one text, as a run may have more drafts than a form has fields."""
    return " ".join(f"{key}@{fingerprint}" for key, fingerprint in fingerprints.items())


def read_fingerprints(values: Iterable[str]) -> dict[DraftKey, str]:
    """Read values of the form `key@fingerprint`, and ignore any other."""
    fingerprints = {}
    for value in values:
        key, _at, fingerprint = value.partition("@")
        if fingerprint.isalnum():
            with suppress(ValueError):
                fingerprints[DraftKey.parse(key)] = fingerprint
    return fingerprints
