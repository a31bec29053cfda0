"""Tables, on a fact's page, of the facts that point to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from quotepart.core.display import display_value
from quotepart.core.models import Fact

RELATED_SHOWN = 25


@dataclass(frozen=True)
class Related:
    name: str
    columns: list[str]

    def table(self, obj: Fact) -> dict[str, Any] | None:
        manager = getattr(obj, self.name)
        meta = manager.model._meta
        shown = [meta.get_field(name) for name in self.columns]
        linked = manager.select_related(*(field.name for field in shown if field.is_relation))
        rows = [
            (row, [display_value(row, field) for field in shown]) for row in linked[:RELATED_SHOWN]
        ]
        if not rows:
            return None
        query = {manager.field.name: obj.pk}
        return {
            "title": meta.verbose_name_plural,
            "headings": [field.verbose_name for field in shown],
            "rows": rows,
            "count": manager.count(),
            "url": reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist", query=query),
        }


def related_panel(*tables: Related) -> tuple[str, Callable[[Any], dict[str, Any]]]:
    """For the page of another app's fact."""
    return "core/parts/related.html", lambda obj: {
        "related": filter(None, (each.table(obj) for each in tables))
    }
