"""From pending charges to numbered, frozen documents."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.dispatch import Signal
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.annex import Itemiser
from quotepart.billing.documents.drafts import Draft, Drafter, DraftKey, draft_keys
from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.files import lacking_pdf, store_files
from quotepart.billing.documents.numbering import assign_number
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Charge, Document, Itemisation, Line, Party, Scope
from quotepart.core.batches import batches
from quotepart.core.jobs.runner import describe_failure
from quotepart.core.models import User
from quotepart.core.progress import Progress, no_progress, tracked
from quotepart.core.text import Text

logger = logging.getLogger(__name__)

_ATTEMPTS = 3

# Both are sent inside the issuing transaction: with `draft` before any lock is taken, and with
# `document` once it is frozen.
sealing, issued = Signal(), Signal()


@dataclass
class Run:
    issued: list[Draft] = field(default_factory=list)
    held_back: list[HeldBackError] = field(default_factory=list)

    def hold(self, subject: object, error: Exception) -> None:
        if not isinstance(error, HeldBackError):
            logger.error("Issuing failed for %s", subject, exc_info=error)
            error = HeldBackError(describe_failure(error))
        message: Text = format_lazy(_("{place}: {cause}"), place=str(subject), cause=error.message)
        self.held_back.append(HeldBackError(message, error.link))


def issue_documents(
    reviewed: Mapping[DraftKey, str] | None = None,
    user: User | None = None,
    progress: Progress = no_progress,
) -> Run:
    """Issue every draft, or only those `reviewed`, each with the fingerprint it had then."""
    run, itemiser = Run(), Itemiser()
    failures = recompute_each(Scope.objects.stale(), until=None)
    if reviewed is None:
        for scope, failure in failures.items():
            run.hold(scope, failure)
    # An earlier run may have stopped between a number and its PDF.
    for document in lacking_pdf():
        _render(document, run)
    for key in tracked(draft_keys() if reviewed is None else list(reviewed), progress):
        try:
            draft = issue_draft(key, user, reviewed[key] if reviewed else None, itemiser)
        except Exception as error:
            run.hold(Party.objects.filter(pk=key.party_id).first(), error)
            continue
        if draft:
            draft.charges.clear()  # a run may hold hundreds of thousands
            run.issued.append(draft)
            _render(draft.document, run)
    return run


def issue_draft(
    key: DraftKey, user: User | None, fingerprint: str | None, itemiser: Itemiser
) -> Draft | None:
    """None when nothing is pending any more, as after another manager's run.

    The draft is prepared without any lock, then issued only if nothing moved meanwhile.
    """
    for _attempt in range(_ATTEMPTS):
        in_draft = Scope.objects.filter(pk__in=set(key.charges().values_list("scope", flat=True)))
        recompute_each(in_draft.stale(), until=None)
        scopes = in_draft.in_bulk()
        draft = Drafter().draft(key)
        if draft is None:
            return None
        for problem in draft.problems[:1]:
            causes = [each.message for each in draft.problems]
            raise HeldBackError(format_lazy(" ".join(["{}"] * len(causes)), *causes), problem.link)
        if fingerprint not in (None, draft.fingerprint):
            raise HeldBackError(_("The draft changed after you saw it. Check it again."))
        charges = [charge for group in draft.charges for charge in group if charge.pk]
        if any(
            charge.scope_id not in scopes or scopes[charge.scope_id].is_stale for charge in charges
        ):
            continue
        items = [itemiser.itemise(charge, scopes[charge.scope_id or 0]) for charge in charges]
        with transaction.atomic():
            sealing.send(Draft, draft=draft)
            # With these locks, no fact, computation or other issuer can touch the charges.
            locked = list(in_draft.select_for_update().order_by("pk"))
            is_current = all(scope.revision == scopes[scope.pk].revision for scope in locked)
            still_pending = set(key.charges().values_list("pk", flat=True))
            if is_current and still_pending == {charge.pk for charge in charges}:
                Itemisation.objects.bulk_create(filter(None, items), batch_size=400)
                _seal(draft, user)
                return draft
    raise HeldBackError(_("The amounts are not up to date. Try again once they are."))


def _seal(draft: Draft, user: User | None) -> None:
    document = draft.document
    document.issued_by = user
    assign_number(document)
    document.save()
    for line in draft.lines:
        line.document = document
    Line.objects.bulk_create(draft.lines, batch_size=500)
    for line, charges in zip(draft.lines, draft.charges, strict=True):
        if charges[0].pk is None:
            charges[0].line = line
            charges[0].save()
            continue
        for ids in batches(charge.pk for charge in charges):
            Charge.objects.filter(pk__in=ids).update(line=line)
    document.is_sealed = True
    document.save(update_fields=["is_sealed"])
    issued.send(Document, document=document)


def _render(document: Document, run: Run) -> None:
    try:
        store_files(document)
    except Exception as error:
        run.hold(document, error)
