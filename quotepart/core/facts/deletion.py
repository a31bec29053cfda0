"""This module finds the rows that prevent the deletion of a fact."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS
from django.db.models.deletion import Collector, ProtectedError
from django.urls import reverse
from django.utils.translation import gettext as _

from quotepart.core.db.batches import batches
from quotepart.core.display import Link
from quotepart.core.models import Approvable, EditRequest, Fact, Note
from quotepart.core.text import Text

_ROWS_SHOWN = 3


class Referrers(NamedTuple):
    """These are the first few rows of one kind that refer to a fact, and how many there are."""

    kind: Text
    rows: list[Any]
    total: int


def find_referrers(fact: Fact) -> list[Referrers]:
    """Return what still refers to the fact. It can be deleted only if nothing does."""
    collector = Collector(DEFAULT_DB_ALIAS)
    try:
        collector.collect([fact])
    except ProtectedError as error:
        return _group_by_kind(error.protected_objects)
    versions = _find_earlier_versions(fact) if fact.is_kept_for_history else ()
    return [*_group_by_kind([*_find_waiting_requests(fact), *_find_notes(collector)]), *versions]


def _find_notes(collector: Collector) -> Iterator[Note]:
    """Yield the notes of the fact, and those of the rows that would be deleted with it."""
    for model, rows in collector.data.items():
        for ids in batches(row.pk for row in rows):
            yield from Note.objects.standing().filter(
                model=model._meta.label_lower, object_id__in=ids
            )


def _group_by_kind(rows: Iterable[Any]) -> list[Referrers]:
    kinds: dict[Any, list[Any]] = defaultdict(list)
    for row in sorted(rows, key=attrgetter("pk")):
        kinds[row._meta].append(row)
    # Skip rows that only extend another, as a balance extends its document: they would repeat it.
    listed = [meta for meta in kinds if not meta.pk.is_relation] or list(kinds)
    return [
        Referrers(meta.verbose_name_plural, kinds[meta][:_ROWS_SHOWN], len(kinds[meta]))
        for meta in listed
    ]


def list_referring_fields(fact: Fact) -> Iterator[tuple[Any, str]]:
    """Yield each model of facts that can name this one, with the name of its field."""
    for relation in fact._meta.get_fields(include_hidden=True):
        is_link = relation.one_to_many or (relation.one_to_one and relation.auto_created)
        if is_link and issubclass(model := relation.related_model, Fact):  # type: ignore[arg-type]
            yield model, relation.remote_field.name  # type: ignore[union-attr]


def _find_waiting_requests(fact: Fact) -> set[EditRequest]:
    waiting = EditRequest.objects.filter(approval=Approvable.Approval.SUBMITTED)
    return {
        request
        for model, name in list_referring_fields(fact)
        for request in waiting.filter(
            model=model._meta.label_lower, **{f"new_values__{name}": fact.pk}
        )
    }


def _find_earlier_versions(fact: Fact) -> Iterator[Referrers]:
    for model, name in list_referring_fields(fact):
        if count := model.history.filter(**{name: fact.pk}).values("id").distinct().count():
            meta = model._meta
            url = reverse(f"admin:{meta.app_label}_{meta.model_name}_all_history")
            kind = _("earlier versions of {things}").format(things=meta.verbose_name_plural)
            yield Referrers(kind, [Link(_("History"), url)], count)
