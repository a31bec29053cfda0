"""This module builds the tables that list, on a fact's page, the rows that refer to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.urls import reverse

from quotepart.core.display import Link, display_value, is_figure
from quotepart.core.models import Fact
from quotepart.core.models.dated_changes import load_as_of_today
from quotepart.core.text import Text

RELATED_SHOWN = 25


@dataclass(frozen=True)
class Related:
    """This describes one table of the rows of `model` that refer to the fact on the page."""

    model: type[Model]
    # This is the lookup path from `model` to the fact whose page shows the table.
    path: str
    columns: list[str]
    title: Text = ""

    def table(self, obj: Fact) -> dict[str, Any] | None:
        """Return the table's template context, or None if no row refers to the fact."""
        meta = self.model._meta
        shown: list[Any] = [meta.get_field(name) for name in self.columns]
        own = self.model._default_manager.filter(**{self.path: obj})
        linked = own.select_related(*(field.name for field in shown if field.is_relation))
        rows = [
            (
                # A row's name may start with the fact's name, which the page already shows.
                Link(str(row).removeprefix(f"{obj}, "), row.get_absolute_url()),
                [(display_value(row, field), is_figure(field)) for field in shown],
            )
            for row in load_as_of_today(linked[:RELATED_SHOWN])
        ]
        if not rows:
            return None
        query = {self.path: obj.pk}
        return {
            "title": self.title or meta.verbose_name_plural,
            "headings": [(field.verbose_name, is_figure(field)) for field in shown],
            "rows": rows,
            "count": own.count(),
            "url": reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist", query=query),
        }


def related_panel(*tables: Related) -> tuple[str, Callable[[Any], dict[str, Any]]]:
    """Return a panel that shows these tables on the page of another app's fact."""
    return "core/parts/related.html", lambda obj: {
        "related": filter(None, (each.table(obj) for each in tables))
    }
