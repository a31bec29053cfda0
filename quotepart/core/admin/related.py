"""Tables, on a fact's page, of the facts that point to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model
from django.urls import reverse

from quotepart.core.display import Link, display_value, is_figure
from quotepart.core.models import Fact
from quotepart.core.text import Text

RELATED_SHOWN = 25


@dataclass(frozen=True)
class Related:
    model: type[Model]
    # From that model to the fact whose page this is.
    path: str
    columns: list[str]
    title: Text = ""

    def table(self, obj: Fact) -> dict[str, Any] | None:
        meta = self.model._meta
        shown: list[Any] = [meta.get_field(name) for name in self.columns]
        own = self.model._default_manager.filter(**{self.path: obj})
        linked = own.select_related(*(field.name for field in shown if field.is_relation))
        rows = [
            (
                # A detail's name starts with that of the fact, which this page has said.
                Link(str(row).removeprefix(f"{obj}, "), row.get_absolute_url()),  # type: ignore[attr-defined]
                [(display_value(row, field), is_figure(field)) for field in shown],
            )
            for row in linked[:RELATED_SHOWN]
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
    """For the page of another app's fact."""
    return "core/parts/related.html", lambda obj: {
        "related": filter(None, (each.table(obj) for each in tables))
    }
