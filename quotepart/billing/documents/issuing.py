"""This module turns drafts into numbered, frozen documents."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import F, QuerySet
from django.dispatch import Signal
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import Draft, DraftKey, list_draft_keys
from quotepart.billing.documents.errors import HeldBackError
from quotepart.billing.documents.numbering import assign_number
from quotepart.billing.documents.output.annex import itemise
from quotepart.billing.documents.output.files import find_documents_without_pdf, store_files
from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Charge, Document, Itemisation, Line, Party, Scope
from quotepart.core.db.batches import batches
from quotepart.core.db.bulk import insert_all
from quotepart.core.db.locks import lock_together
from quotepart.core.exceptions import raise_if_outage
from quotepart.core.jobs.progress import Progress, iterate_with_progress, no_progress
from quotepart.core.jobs.runner import describe_failure
from quotepart.core.models import User
from quotepart.core.text import Text

logger = logging.getLogger(__name__)

_ATTEMPTS = 10

# Both signals are sent inside the issuing transaction. `before_issuing` carries `draft`, and is
# sent before any lock is taken. `issued` carries `document`, and is sent once that is frozen.
before_issuing, issued = Signal(), Signal()


@dataclass
class Run:
    """A run collects the drafts that were issued, and the reasons why others were held back."""

    issued: list[Draft] = field(default_factory=list)
    held_back: list[HeldBackError] = field(default_factory=list)

    def hold(self, subject: object, error: Exception) -> None:
        if not isinstance(error, HeldBackError):
            logger.error("Issuing failed for %s", subject, exc_info=error)
            error = HeldBackError(describe_failure(error))
        message: Text = format_lazy(_("{place}: {cause}"), place=str(subject), cause=error.message)
        self.held_back.append(HeldBackError(message, error.link))


def issue_documents(progress: Progress = no_progress) -> Run:
    """Recompute the stale scopes, then issue every draft."""
    run = Run()
    for scope, failure in recompute_each(Scope.objects.stale(), until=None).items():
        run.hold(scope, failure)
    finish_documents(run)
    issue_drafts(dict.fromkeys(list_draft_keys()), None, run, progress)
    return run


def finish_documents(run: Run) -> None:
    """Write the missing files, as a run may have stopped between a number and its PDF."""
    for document in find_documents_without_pdf():
        _store_files_or_hold(document, run)


def issue_drafts(
    reviewed: Mapping[DraftKey, str | None],
    user: User | None,
    run: Run,
    progress: Progress = no_progress,
) -> None:
    """Issue these drafts and write their files. One that fails does not stop the others.

    `reviewed` gives the fingerprint that each draft had when a manager saw it, if one did.
    """
    for key in iterate_with_progress(list(reviewed), progress):
        try:
            draft = issue_draft(key, user, reviewed[key])
        except Exception as error:
            raise_if_outage(error)
            run.hold(Party.objects.filter(pk=key.party_id).first(), error)
            continue
        if draft:
            logger.info("%s was issued by %s", draft.document, user or "a command")
            draft.charges.clear()  # A run may hold hundreds of thousands of charges.
            run.issued.append(draft)
            _store_files_or_hold(draft.document, run)


def issue_draft(key: DraftKey, user: User | None, fingerprint: str | None) -> Draft | None:
    """Issue one draft and return it, or return None if nothing is pending any more.

    That happens when another manager's run came first. The draft is prepared without any lock,
    and prepared again if its scopes changed before it could be sealed.
    """
    for _attempt in range(_ATTEMPTS):
        stored, scopes = _read_and_refresh_scopes(key)
        draft = Drafter().draft(key)
        if draft is None:
            return None
        _check_may_issue(draft, fingerprint)
        items = _itemise_if_current(draft, stored, scopes)
        if items is not None and _seal_if_unchanged(draft, items, stored, scopes, user):
            return draft
    raise HeldBackError(_("The amounts are not up to date. Try again once they are."))


def _read_and_refresh_scopes(key: DraftKey) -> tuple[QuerySet[Scope], dict[int, Scope]]:
    """Return a query for a draft's scopes, and those scopes by id with the stale recomputed."""
    stored = Scope.objects.filter(pk__in=set(key.charges().values_list("scope", flat=True)))
    scopes = stored.in_bulk()
    if stale := [scope for scope in scopes.values() if scope.is_stale]:
        recompute_each(stale, until=None)
    return stored, scopes


def _check_may_issue(draft: Draft, fingerprint: str | None) -> None:
    """Refuse a draft that has problems, or that changed after a manager saw it."""
    if draft.problems:
        causes = [each.message for each in draft.problems]
        message = format_lazy(" ".join(["{}"] * len(causes)), *causes)
        raise HeldBackError(message, draft.problems[0].link)
    if fingerprint and not draft.is_as_confirmed(fingerprint):
        raise HeldBackError(_("The draft changed after you saw it. Check it again."))


def _itemise_if_current(
    draft: Draft, stored: QuerySet[Scope], scopes: dict[int, Scope]
) -> list[Itemisation] | None:
    """Return the items of a draft's charges, or None if the draft must be prepared again."""
    charges = [charge for group in draft.charges for charge in group if charge.pk]
    if any(charge.scope_id not in scopes or scopes[charge.scope_id].is_stale for charge in charges):
        return None
    try:
        return itemise(charges, scopes)
    except Exception:
        if _are_unchanged(stored, scopes):
            raise
        return None  # It read some facts before a change and others after it.


def _seal_if_unchanged(
    draft: Draft,
    items: list[Itemisation],
    stored: QuerySet[Scope],
    scopes: Mapping[int, Scope],
    user: User | None,
) -> bool:
    """Lock the scopes and seal the draft. Return False instead if one changed since it was read."""
    with transaction.atomic():
        before_issuing.send(Draft, draft=draft)
        # With these locks, no edit, computation or other run can touch the charges.
        lock_together(Scope, scopes)
        if not _are_unchanged(stored, scopes):
            return False
        stored.update(edition=F("edition") + 1)
        Itemisation.objects.bulk_create(items, batch_size=400)
        seal(draft.document, draft.lines, draft.charges, user)
        return True


def _are_unchanged(stored: QuerySet[Scope], read: Mapping[int, Scope]) -> bool:
    return all(
        (scope.revision, scope.edition) == (read[scope.pk].revision, read[scope.pk].edition)
        for scope in stored.all()
    )


def seal(
    document: Document, lines: list[Line], charges_of_lines: list[list[Charge]], user: User | None
) -> None:
    """Number and store a document, put its charges on its lines, and freeze it.

    The caller holds the locks of the charges' scopes.
    """
    document.issued_by = user
    assign_number(document)
    document.save()
    for line in lines:
        line.document = document
    Line.objects.bulk_create(lines, batch_size=500)
    for line, charges in zip(lines, charges_of_lines, strict=True):
        if charges[0].pk is None:
            for charge in charges:
                charge.line = line
            insert_all(charges)
            continue
        for ids in batches(charge.pk for charge in charges):
            Charge.objects.filter(pk__in=ids).update(line=line)
    document.is_sealed = True
    document.save(update_fields=["is_sealed"])
    issued.send(Document, document=document)


def _store_files_or_hold(document: Document, run: Run) -> None:
    try:
        store_files(document)
    except Exception as error:
        raise_if_outage(error)
        run.hold(document, error)
