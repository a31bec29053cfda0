"""This module reads a file that has one row for each address, and repeats its PM on each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from django.db.models import Model
from django.utils.translation import gettext as _

from quotepart.core.imports.columns import as_text, heading_key
from quotepart.core.imports.kinds import IMPORT_KINDS, Source
from quotepart.core.imports.reader import Reader
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.imports.sources import open_header
from quotepart.core.jobs.progress import Progress
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Row

PM_REFERENCE, SITE_REFERENCE = "ReferencePM", "IdentifiantImmeuble"
SITE_DWELLINGS = "NombreLogementsAdresseIPE"


class AddressFile:
    """This file is streamed once for each kind of fact. Only the named columns are read."""

    def __init__(
        self,
        source: Source,
        report: FileReport,
        progress: Progress,
        names: Sequence[str],
        optional: Sequence[str],
    ) -> None:
        self.report = report
        self.progress = progress
        required = [name for name in names if name not in optional]
        self.header = open_header(source, report, {heading_key(it): it for it in names}, required)
        self.positions = {name: position for position, name in self.header.names.items()}

    def stream_rows(self, from_percent: int, to_percent: int) -> Iterator[Row]:
        """Yield the rows, while the progress goes from one percentage to the other."""
        share, last_position = to_percent - from_percent, max(self.positions.values())
        for row in self.header.body(
            lambda done, total: self.progress(from_percent + share * done // total, 100)
        ):
            if len(row.cells) <= last_position:
                raise FileError(_("Row {row} is cut short.").format(row=row.number))
            yield row

    def read_text(self, row: Row, name: str) -> str:
        """Return the row's cell in that column, or nothing if the file has no such column."""
        return as_text(row.cells[self.positions[name]]) if name in self.positions else ""

    def build_reader(self, kind: str, fields: Mapping[str, str]) -> Reader:
        """Return a reader that takes the file's columns as these fields of an import kind."""
        names = {at: fields[name] for name, at in self.positions.items() if name in fields}
        return Reader(replace(self.header, names=names), IMPORT_KINDS[kind].columns, self.report)

    def select_first_row_of_each_pm(
        self, rows: Iterable[Row], names: Iterable[str]
    ) -> Iterator[Row]:
        """Yield each PM's first row, and report later rows that contradict it in these columns."""
        compared = [name for name in names if name in self.positions]
        read_cells = itemgetter(*(self.positions[name] for name in compared))
        first_rows: dict[str, Row] = {}
        disputed = set()
        for row in rows:
            reference = self.read_text(row, PM_REFERENCE)
            first = first_rows.setdefault(reference, row)
            if first is row:
                yield row
            # Nearly every row repeats its PM's cells exactly, which is quick to see.
            for name in compared if read_cells(row.cells) != read_cells(first.cells) else ():
                differs = self.read_text(row, name) != self.read_text(first, name)
                if differs and reference not in disputed:
                    disputed.add(reference)
                    cause = _("Row {row} gives another value for {pm}.")
                    text = cause.format(row=first.number, pm=reference)
                    self.report.errors.append(Remark(text, row.number, name))

    def warn_of_rows(self, cause: str, numbers: Sequence[int]) -> None:
        """Warn once about these rows, if there are any. The cause is given their `count`."""
        if numbers:
            self.report.warnings.append(Remark(cause.format(count=len(numbers)), numbers[0]))


def find_chosen(source: Source, option: str, model: type[Model], question: str) -> Model:
    """Return the row whose reference an option gives. Ask the question if it gives none."""
    if not (reference := source.options.get(option)):
        raise FileError(question, option)
    if row := model._default_manager.filter(reference=reference).first():
        return row
    cause = _("“{reference}” is not among the {things}.")
    raise FileError(cause.format(reference=reference, things=model._meta.verbose_name_plural))
