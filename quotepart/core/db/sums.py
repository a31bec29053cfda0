"""This module adds up amounts in the database, however large the total."""

from typing import Any

from django.db.models import Sum

_SPLIT = 10**9


class ExactSum(Sum):
    """This aggregate adds a column of millionths. Use it only as the last step of a query.

    SQLite fails once a sum passes 64 bits, so there the high and low digits are added apart.
    """

    def as_sqlite(self, compiler: Any, connection: Any, **_context: Any) -> Any:
        column, _params = compiler.compile(self.get_source_expressions()[0])
        return f"SUM({column} / {_SPLIT}) || ' ' || SUM({column} %% {_SPLIT})", ()

    def convert_value(self, value: Any, *_context: Any) -> Any:
        if not isinstance(value, str):
            return value
        high, low = map(int, value.split())
        return high * _SPLIT + low
