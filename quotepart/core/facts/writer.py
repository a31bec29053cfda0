"""This module stores a batch of facts with their history, in a few queries."""

from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.utils import timezone

from quotepart.core.db.bulk import insert_all
from quotepart.core.facts import changes
from quotepart.core.models import Fact, User

_MAX_NOTED_ONE_BY_ONE = 5


@dataclass(slots=True)
class Edit:
    """An edit holds a fact before and after, and the changed fields. An addition has no `old`."""

    old: Fact | None
    new: Fact
    fields: list[str]


def write(edits: list[Edit], user: User | None, file_name: str) -> None:
    """Store edits of one model with their history, and send `facts_changed` for them."""
    if not edits:
        return
    model = type(edits[0].new)
    if len(edits) > _MAX_NOTED_ONE_BY_ONE:
        noted = [(edits, changes.describe_import(model))]
    else:
        noted = [([edit], _describe_edit(edit)) for edit in edits]

    for group, note in noted:
        changes.announce([edit.old for edit in group if edit.old], note, _list_old_and_new(group))
    if added := [edit.new for edit in edits if not edit.old]:
        insert_all(added)
        _record_history(added, "+", user, file_name)
    if changed := [edit for edit in edits if edit.old]:
        # Use an upsert, because the CASE per row that `bulk_update` writes is far slower.
        model._default_manager.bulk_create(
            [edit.new for edit in changed],
            update_conflicts=True,
            unique_fields=["id"],
            update_fields={name for edit in changed for name in edit.fields},
        )
        _record_history([edit.new for edit in changed], "~", user, file_name)
    for group, note in noted:
        changes.announce([edit.new for edit in group], note, _list_old_and_new(group))


def _list_old_and_new(edits: list[Edit]) -> changes.Edits:
    return [(edit.old, edit.new) for edit in edits]


def _describe_edit(edit: Edit) -> str:
    return (
        changes.describe_edit(edit.new, edit.fields)
        if edit.old
        else changes.describe_addition(edit.new)
    )


def _record_history(facts: list[Fact], change: str, user: User | None, reason: str) -> None:
    """Copy the rows to their history table in SQL. Python would double an import's time."""
    meta = facts[0]._meta
    history = facts[0].history.model._meta
    quote = connection.ops.quote_name
    copied = ", ".join(quote(str(field.column)) for field in meta.concrete_fields)
    stamp: dict[str, Any] = {
        "history_date": connection.ops.adapt_datetimefield_value(timezone.now()),
        "history_type": change,
        "history_user_id": user.pk if user else None,
        "history_change_reason": reason[: history.get_field("history_change_reason").max_length],
    }
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {quote(history.db_table)} ({copied}, {', '.join(stamp)}) "
            f"SELECT {copied}, {_placeholders(len(stamp))} FROM {quote(meta.db_table)} "
            f"WHERE id IN ({_placeholders(len(facts))})",
            [*stamp.values(), *(fact.pk for fact in facts)],
        )


def _placeholders(count: int) -> str:
    return ", ".join(["%s"] * count)
