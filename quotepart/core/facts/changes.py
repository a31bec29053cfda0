"""This module tells the other apps that facts changed, one at a time or in bulk."""

from collections.abc import Collection, Sequence
from typing import Any

from django.apps import apps
from django.db.models import signals
from django.dispatch import Signal
from django.utils import translation
from django.utils.text import capfirst

from quotepart.core import french
from quotepart.core.display import display_label
from quotepart.core.models import Fact

# This signal is sent inside the transaction with `facts`, `edits` and a French `note`, which
# corrections quote as their cause. An edit sends it twice: with the old rows before writing, and
# with the new rows after.
facts_changed = Signal()


# Each pair is a fact before and after. An addition has no before, and a deletion no after.
Edits = Sequence[tuple[Fact | None, Fact | None]]


def announce(facts: Sequence[Fact], note: str, edits: Edits) -> None:
    if facts:
        facts_changed.send(type(facts[0]), facts=facts, note=note, edits=edits)


def describe_addition(fact: Fact) -> str:
    """Return the French note that names an added fact as the cause of a correction."""
    return _format_note(fact, "ajout")


def describe_edit(fact: Fact, field_names: Collection[str]) -> str:
    """Return the French note that names an edited fact and its changed fields."""
    fields = [field for field in fact._meta.concrete_fields if field.name in field_names]
    editable_fields = [field for field in fields if field.editable]
    with translation.override("fr"):
        if not editable_fields:  # only a workflow field changed, such as the approval
            return _format_note(fact, str(fields[0].verbose_name))
        labels = ", ".join(display_label(fact, field) for field in editable_fields)
    return _format_note(fact, french.fill("modification : {labels}", labels=labels))


def describe_import(model: type[Fact]) -> str:
    """Return the French note for many facts that one file changed."""
    with translation.override("fr"):
        return f"{capfirst(model._meta.verbose_name_plural)} (mise à jour par fichier)"


def changed_fields(old: Fact, new: Fact) -> list[str]:
    return [
        field.name
        for field in new._meta.concrete_fields
        if field.value_from_object(old) != field.value_from_object(new)
    ]


def connect_fact_signals() -> None:
    """Make every save or deletion of a fact send `facts_changed`."""
    for model in apps.get_models():
        if issubclass(model, Fact):
            signals.pre_save.connect(_before_save, model)
            signals.post_save.connect(_after_save, model)
            signals.pre_delete.connect(_before_delete, model)


def _format_note(fact: Fact, what: str) -> str:
    with translation.override("fr"):
        return f"{capfirst(fact._meta.verbose_name)} {fact} ({what})"


def _before_save(sender: type[Fact], instance: Any, **_signal: Any) -> None:
    old = sender._default_manager.filter(pk=instance.pk).first() if instance.pk else None
    if old is None:
        instance._change = describe_addition(instance), [(None, instance)]
    elif fields := changed_fields(old, instance):
        instance._change = describe_edit(instance, fields), [(old, instance)]
        announce([old], *instance._change)
    else:
        instance._change = None


def _after_save(instance: Any, **_signal: Any) -> None:
    if change := vars(instance).pop("_change"):
        announce([instance], *change)


def _before_delete(instance: Fact, **_signal: Any) -> None:
    announce([instance], _format_note(instance, "suppression"), [(instance, None)])
