"""This module loads an ordinary file, in which each row is one row of the model."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from quotepart.core.imports.dated_changes import (
    DAY_COLUMN,
    CorrectionLoader,
    list_day_headings,
    set_changes_aside,
)
from quotepart.core.imports.header import Header, find_header
from quotepart.core.imports.kinds import Source
from quotepart.core.imports.loader import ImportContext, Loader
from quotepart.core.imports.reader import Reader
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.imports.states import state_columns
from quotepart.core.jobs.progress import Progress
from quotepart.core.models import Changeable
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.files import open_tables


def load_table(
    source: Source, report: FileReport, shared: ImportContext, progress: Progress
) -> None:
    """Read a file and store its rows. This is the loader of kinds that have no `load`."""
    kind = source.kind
    columns = [*kind.columns, *state_columns(kind)]
    names = {heading: column.name for column in columns for heading in column.headings}
    names |= dict.fromkeys(list_day_headings() - names.keys(), DAY_COLUMN.name)
    header = open_header(source, report, names, kind.required_key)
    warn_of_unknown(header, report)
    if kind.state_fields and shared.user is None:
        report.notes.append(_("New rows count as approved. Stored rows keep their decision."))
    reader = Reader(header, columns, report)
    rows = set_changes_aside(kind, header, header.body(progress), report, shared)
    loader = CorrectionLoader if issubclass(kind.model, Changeable) else Loader
    loader(kind, reader, shared).load(reader.records(rows))


def open_header(
    source: Source, report: FileReport, names: Mapping[str, str], required: Sequence[str]
) -> Header:
    """Open the file and return its header. Refuse it if a required column is missing."""
    header = find_header(open_tables(source.path, source.kind.max_bytes), names)
    for name in required:
        if name not in header.names.values():
            raise FileError(_("The column “{column}” is missing.").format(column=name))
    if encoding := header.table.guessed_encoding:
        cause = _("The file is not in UTF-8 and was read as {encoding}. Check its accents.")
        report.warnings.append(Remark(cause.format(encoding=encoding)))
    if next(header.body(), None) is None:
        report.warnings.append(Remark(_("The file has no row below its header.")))
    return header


def warn_of_unknown(header: Header, report: FileReport) -> None:
    if header.unknown:
        cause = _("Unknown columns were ignored: {columns}.")
        report.warnings.append(Remark(cause.format(columns=", ".join(header.unknown))))
