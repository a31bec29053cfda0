"""This module reads the approval columns, which an exported list carries into an import."""

from typing import Any

from quotepart.core.imports.columns import Column, as_text
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.models import Approvable
from quotepart.core.tables.numbers import IsDecimalMark
from quotepart.core.tables.table import Cell


class StateColumn(Column):
    """This column holds a row's approval or a later step. An empty cell gives None."""

    def read(self, cell: Cell, is_decimal_mark: IsDecimalMark) -> Any:
        return super().read(cell, is_decimal_mark) if as_text(cell) else None


def state_columns(kind: ImportKind) -> list[Column]:
    return [StateColumn.for_field(kind.model, name) for name in kind.state_fields]


def pop_state(kind: ImportKind, values: dict[str, Any]) -> dict[str, Any]:
    """Remove the state from a row's values, and return the state that it gets if it is new.

    A new row has been through every step, unless the file says that it has not.
    """
    if not kind.state_fields:
        return {}
    approval = values.pop("approval", None) or Approvable.Approval.APPROVED
    is_approved = approval == Approvable.Approval.APPROVED
    steps = {name: values.pop(name, None) is not False and is_approved for name in kind.later_steps}
    return {"approval": approval, **steps}
