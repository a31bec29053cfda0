"""This module reads the approval columns, which an exported list carries into an import."""

from typing import Any

from quotepart.core.imports.columns import Column, OptionalColumn
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.models import Approvable


def state_columns(kind: ImportKind) -> list[Column]:
    return [OptionalColumn.for_field(kind.model, name) for name in kind.state_fields]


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
