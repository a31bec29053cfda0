"""This module builds the columns, rows and totals of a list, for a page or a spreadsheet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib.admin import ModelAdmin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.templatetags.admin_list import result_headers
from django.contrib.admin.utils import (
    NotRelationField,
    get_fields_from_path,
    label_for_field,
    lookup_field,
)
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import FieldDoesNotExist
from django.db.models import Model
from django.http import HttpRequest
from django.utils.html import strip_tags
from django.utils.text import capfirst
from django.utils.timezone import localdate

from quotepart.core.db.batches import BATCH_SIZE
from quotepart.core.db.search import MAX_COUNTED
from quotepart.core.display import display_value, is_figure
from quotepart.core.models.dated_changes import Changeable, load_as_of_today
from quotepart.core.money import round_to_unit
from quotepart.core.output.exports import Export, build_cell_writer, file_name
from quotepart.core.output.spreadsheets import Value
from quotepart.core.text import is_id, money, number, tidy


class Listing(ChangeList):
    """This list feeds `core/list.html`, because Unfold's own table turns into cards on a tablet."""

    model_admin: Any

    def get_filters_params(self, params: Any = None) -> Any:
        found: Any = super().get_filters_params(params)
        if any(it.isdecimal() and not is_id(it) for values in found.values() for it in values):
            raise IncorrectLookupParameters  # SQLite would fail on a number that large
        return found

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        # Otherwise Unfold would offer to "show all" above a list that already shows all.
        self.full_result_count = self.result_count

    @property
    def is_capped(self) -> bool:
        return self.result_count >= MAX_COUNTED

    def page(self) -> Any:
        return self.paginator.get_page(self.page_num)

    def filters(self) -> Iterator[tuple[object, list[Any]]]:
        return ((spec.title, list(spec.choices(self))) for spec in self.filter_specs)

    @property
    def is_filtered(self) -> bool:
        return bool(self.query or self.get_filters_params())

    def linked_filters(self) -> Iterator[tuple[str, Model]]:
        """Yield the filters that a link from another page set, and that no filter menu shows."""
        shown = {name for spec in self.filter_specs for name in spec.expected_parameters()}
        for path, (*_others, value) in self.get_filters_params().items():
            with suppress(FieldDoesNotExist, NotRelationField):
                field: Any = get_fields_from_path(self.model, path)[-1]
                if path not in shown and field.is_relation and is_id(value):
                    for row in field.related_model._default_manager.filter(pk=value):
                        yield field.verbose_name, row

    def headings(self) -> Iterator[tuple[Any, bool]]:
        """Pair each column's heading with whether the column holds figures."""
        return zip(result_headers(self), map(self._is_figure, self.list_display), strict=True)

    def rows(self) -> Iterator[tuple[Model, list[tuple[object, bool, bool]]]]:
        """Yield each object with its cells, as (value, is a figure, links to the object)."""
        links = self.list_display_links or ()
        kinds = [(name, self._is_figure(name), name in links) for name in self.list_display]
        for obj in load_as_of_today(self.result_list):
            yield obj, [(self._format_cell(obj, name), *kind) for name, *kind in kinds]  # type: ignore[misc]

    def totals(self) -> list[str]:
        """Return the sums of the `totalled` field, or none if the list is too long to count."""
        name = self.model_admin.totalled
        if not name or self.is_capped:
            return []
        rows = self.queryset.order_by()
        if not _has_field(self.model, "currency"):
            label = capfirst(str(label_for_field(name, self.model)))
            summed = name
            if issubclass(self.model, Changeable) and name in self.model.changeable_names():
                summed = self.model.value_on(localdate(), name)
            return [f"{label} {number(sum(rows.values_list(summed, flat=True)))}"]
        sums: dict[str, Decimal] = defaultdict(Decimal)
        for _pk, currency, amount in rows.values_list("pk", "currency", name):
            sums[currency] += amount
        return [money(round_to_unit(total, code), code) for code, total in sorted(sums.items())]

    def _is_figure(self, name: Any) -> bool:
        return _has_field(self.model, name) and is_figure(self.opts.get_field(name))

    def _format_cell(self, obj: Model, name: Any) -> object:
        field, _attribute, value = lookup_field(name, obj, self.model_admin)
        return display_value(obj, field) if field else value


def build_list_export(pages: ModelAdmin, names: Sequence[Any]) -> Export:
    """Return an export of these list columns, keeping dates and amounts as typed values."""
    model = pages.model
    columns = list(dict.fromkeys([*names, *["currency"] * _has_field(model, "currency")]))
    writers = {
        it: build_cell_writer(model._meta.get_field(it)) for it in columns if _has_field(model, it)
    }

    def cell(obj: Model, name: Any) -> Value:
        value = lookup_field(name, obj, pages)[2]
        if name in writers:
            return writers[name](value)
        return tidy(unescape(strip_tags(value))) if hasattr(value, "__html__") else str(value)

    return Export(
        file_name(model),
        model,
        tuple(capfirst(str(label_for_field(name, model, pages))) for name in columns),
        lambda rows: ([cell(obj, name) for name in columns] for obj in rows.iterator(BATCH_SIZE)),
    )


def _has_field(model: type[Model], name: object) -> bool:
    return any(field.name == name for field in model._meta.concrete_fields)
