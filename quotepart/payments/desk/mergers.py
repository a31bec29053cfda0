"""This module merges a duplicate party into the party that is kept."""

from collections.abc import Iterator, Sequence
from copy import copy
from decimal import Decimal
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.ledger.recompute import recompute_each
from quotepart.billing.models import Charge, Party, Scope
from quotepart.core.actions import business_action
from quotepart.core.db.batches import batches
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import edits
from quotepart.core.facts.deletion import list_referring_fields
from quotepart.core.facts.trail import record_action
from quotepart.core.facts.writer import Edit, write
from quotepart.core.models import Conflict, User
from quotepart.core.notes.actions import move_notes
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.accounting.reports import sum_owed_on
from quotepart.payments.models import Merger, Payment, Reassignment


def find_obstacle(party: Party) -> Text | None:
    """Say why this party can take part in no merger, if so."""
    if survivor := Party.objects.filter(duplicates=party).first():
        cause = _("{party} is merged already, into {survivor}.")
        return format_lazy(cause, party=party.reference, survivor=survivor.reference)
    return None


def find_conflicts(mergers: Sequence[Merger]) -> Iterator[Conflict]:
    for each in (merger for merger in mergers if not merger.merged_on):
        for party in (each.duplicate, each.kept):
            if cause := find_obstacle(party):
                yield Conflict(each, "kept", cause)


def list_facts_of(party: Party) -> list[tuple[QuerySet, str]]:
    """Return each kind of fact that names a party, with the field that does."""
    found = (
        (model._default_manager.filter(**{name: party}), name)
        for model, name in list_referring_fields(party)
        if model not in (Merger, Payment)
    )
    return [(rows, name) for rows, name in found if rows.exists()]


@business_action(Role.CLERK, balances.LOCK)
def request_merger(merger: Merger, user: User) -> None:
    """Put a merger before a manager. The manager of a one-person office makes it at once."""
    if other := merger.duplicate.mergers.filter(approval=Merger.Approval.SUBMITTED).first():
        cause = _("{request} already asks to merge {party}, and waits for approval.")
        raise StepRefusedError(cause.format(request=other, party=merger.duplicate.reference))
    edits.propose(merger, user)


def carry_out(fact: Merger, user: User, **_signal: Any) -> None:
    """Make a merger that a manager has just approved, unless it would change what is owed."""
    balances.lock()
    duplicate, kept = (Party.objects.get(pk=pk) for pk in (fact.duplicate_id, fact.kept_id))
    charges = Charge.objects.filter(party__in=duplicate.with_duplicates())
    scopes = list(Scope.objects.filter(pk__in=charges.values("scope")))
    owed_before = _compute_owed(scopes, duplicate, kept)

    _move_account(fact, duplicate, kept)
    for rows, name in list_facts_of(duplicate):
        _move_facts(rows, name, kept, user, str(fact))
    move_notes(duplicate, kept)
    duplicate.merged_into = kept
    duplicate.save()

    if moved := owed_before.items() ^ _compute_owed(scopes, duplicate, kept).items():
        cause = _("Merging would change what is owed for {subject}. Correct those facts first.")
        scope_id = min(key[0] for key, _amount in moved)
        subject = Charge.objects.filter(scope=scope_id).values_list("subject", flat=True).last()
        raise StepRefusedError(cause.format(subject=subject or duplicate))
    label = _("{duplicate} merged into {kept}")
    names = {"duplicate": duplicate.reference, "kept": kept.reference}
    for party in (duplicate, kept):
        record_action(party, format_lazy(label, **names), user, fact.reason)


def _compute_owed(scopes: list[Scope], duplicate: Party, kept: Party) -> dict[Any, Decimal]:
    """Recompute these scopes, and sum what they owe as if the two parties were one."""
    if recompute_each(scopes, until=None, full=True):
        raise StepRefusedError(_("The amounts are not up to date. Try again once they are."))
    same = {party.pk for each in (duplicate, kept) for party in each.with_duplicates()}
    columns = ("scope", "kind", "currency", "due_on", "party")
    owed: dict[Any, Decimal] = {}
    rows = Charge.objects.filter(scope__in=scopes).values_list(*columns).annotate(Sum("amount"))
    for *debt, party_id, amount in rows:
        key = (*debt, kept.pk if party_id in same else party_id)
        owed[key] = owed.get(key, 0) + amount
    return {key: amount for key, amount in owed.items() if amount}


def _move_account(merger: Merger, duplicate: Party, kept: Party) -> None:
    """Move the duplicate's documents and payments to the other account, from today."""
    today = timezone.localdate()
    for (_party, currency), amount in sorted(sum_owed_on(today, duplicate).items()):
        if amount:
            merger.transfers.create(booked_on=today, currency=currency, amount=amount)
    Reassignment.objects.bulk_create(
        Reassignment(
            payment=each, from_party=duplicate, to_party=kept, booked_on=today, is_by_merger=True
        )
        for each in duplicate.payments.all()
    )
    _move_facts(duplicate.payments.all(), "party", kept, merger.decided_by, str(merger))
    duplicate.balances.update(party=kept)
    merger.merged_on = today
    merger.save()


def _move_facts(rows: QuerySet, name: str, kept: Party, user: User | None, reason: str) -> None:
    """Make these facts name the party that is kept, and refuse if they clash with its own."""
    lock_until_commit(rows.model._meta.app_label)
    for old in batches(list(rows)):
        moved = [copy(each) for each in old]
        for each in moved:
            setattr(each, name, kept)
        try:
            with transaction.atomic():
                write([Edit(*pair, [name]) for pair in zip(old, moved, strict=True)], user, reason)
        except IntegrityError as error:
            cause = _("Both parties have the same {things}. Delete the duplicate's first.")
            things = rows.model._meta.verbose_name_plural
            raise StepRefusedError(cause.format(things=things)) from error
        for conflict in rows.model.find_conflicts(moved):
            raise StepRefusedError(conflict.message)
