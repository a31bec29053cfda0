"""This module builds the blank workbook that users download, fill in and import."""

from io import BytesIO

from django.db import models
from django.utils.translation import gettext as _
from xlsxwriter import Workbook

from quotepart.core.fields import DayField
from quotepart.core.imports.columns import Column
from quotepart.core.imports.dated_changes import DAY_COLUMN
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.models import Changeable

_ROWS_WITH_LISTS = 5000
_MAX_LIST_LENGTH = 255  # Excel's limit for a list written in place


def blank_workbook(kind: ImportKind) -> bytes:
    columns = [*kind.columns, *([DAY_COLUMN] if issubclass(kind.model, Changeable) else [])]
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bg_color": "#d9ebf6"})
        plain = workbook.add_format({"bg_color": "#eef6fb"})
        # As text, a postcode keeps its leading zero.
        text = workbook.add_format({"num_format": "@"})
        day = workbook.add_format({"num_format": "dd/mm/yyyy"})

        sheet = workbook.add_worksheet(kind.name)
        sheet.freeze_panes(1, 0)
        for at, column in enumerate(columns):
            is_day = type(column.field) is DayField
            style = day if is_day else None if column.is_number else text
            sheet.set_column(at, at, max(16, len(column.label) + 4), style)
            sheet.write_string(0, at, column.label, bold if column.is_required else plain)
            options = _list_choices(column)
            if 0 < len(",".join(options)) <= _MAX_LIST_LENGTH:
                rule = {"validate": "list", "source": options}
                sheet.data_validation(1, at, _ROWS_WITH_LISTS, at, rule)

        guide = workbook.add_worksheet(_("Help"))
        guide.write_row(0, 0, [_("Column"), _("Required"), _("What to enter")], bold)
        for row, column in enumerate(columns, start=1):
            required = _("yes") if column.is_required else ""
            guide.write_row(row, 0, [column.label, required, _describe_column(column)])
        guide.autofit()
    return content.getvalue()


def _list_choices(column: Column) -> list[str]:
    if isinstance(column.field, models.BooleanField):
        return [_("yes"), _("no")]
    return [str(label) for _code, label in column.field.flatchoices]


def _describe_column(column: Column) -> str:
    if column is DAY_COLUMN:
        return _("Only for a change from a day on. The row's empty cells then change nothing.")
    advice = str(column.field.help_text)
    if column.field.is_relation:
        return " ".join([_("Its reference."), advice]).strip()
    return advice
