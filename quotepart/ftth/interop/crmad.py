"""This module imports a CR MAD, which says when assets were made available to one operator.

The file also holds door codes and caretakers' contacts, which are never read.
"""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from quotepart.billing.models import Party
from quotepart.core.imports.current_values import CurrentValuesLoader
from quotepart.core.imports.kinds import IMPORT_KINDS, Source
from quotepart.core.imports.loader import ImportContext, Loader
from quotepart.core.imports.reader import Record
from quotepart.core.imports.report import FileReport
from quotepart.core.jobs.progress import Progress
from quotepart.core.tables.table import Row
from quotepart.ftth.interop.address_file import (
    PM_REFERENCE,
    SITE_DWELLINGS,
    SITE_REFERENCE,
    AddressFile,
    find_chosen,
)

PM_DAY, SITE_DAY, STATE = "DateMADprestationPM", "DateMADprestationPBs", "EtatCrCommandePM"
PM_COLUMNS = {
    PM_REFERENCE: "pm",
    PM_DAY: "available_on",
    "ReferencePrestationPM": "service_reference",
}
SITE_COLUMNS = {
    SITE_REFERENCE: "site",
    SITE_DAY: "available_on",
    "ReferencePrestationPBs": "service_reference",
}
COUNT_COLUMNS = {SITE_REFERENCE: "reference", SITE_DWELLINGS: "dwellings"}
_OPTIONAL = ("ReferencePrestationPM", "ReferencePrestationPBs", SITE_DWELLINGS, STATE)


def load_crmad(
    source: Source, report: FileReport, shared: ImportContext, progress: Progress
) -> None:
    party = find_chosen(source, "party", Party, _("A CR MAD is for one operator. Choose it."))
    names = [*PM_COLUMNS, *SITE_COLUMNS, SITE_DWELLINGS, STATE]
    file = AddressFile(source, report, progress, names, _OPTIONAL)

    kind = IMPORT_KINDS["ftth_pm_availabilities"]
    reader = file.build_reader(kind.name, PM_COLUMNS)
    pms = file.select_first_row_of_each_pm(_select_and_warn(file), PM_COLUMNS)
    Loader(kind, reader, shared, party=party).load(reader.records(pms))
    if report.errors:
        return

    kind = IMPORT_KINDS["ftth_site_availabilities"]
    reader = file.build_reader(kind.name, SITE_COLUMNS)
    counted: set[int] = set()
    sites = reader.records(_note_counted(file, _select_sites(file, 15, 70), counted))
    Loader(kind, reader, shared, party=party).load(_mark_counted(sites, counted))
    if report.errors or not counted:
        return

    # A site whose count is the same has been reported already, with its day.
    unchanged = report.unchanged
    reader = file.build_reader("ftth_sites", COUNT_COLUMNS)
    counts = reader.records(row for row in _select_sites(file, 70, 100) if row.number in counted)
    CurrentValuesLoader(IMPORT_KINDS["ftth_sites"], reader, shared, source).load(counts)
    report.unchanged = unchanged


def _is_rejected(file: AddressFile, row: Row) -> bool:
    return file.read_text(row, STATE).upper() == "KO"


def _select_and_warn(file: AddressFile) -> Iterator[Row]:
    """Yield the rows that are not marked KO, and warn of what will be left out."""
    rejected, undated = [], []
    for row in file.stream_rows(0, 15):
        if _is_rejected(file, row):
            rejected.append(row.number)
            continue
        if file.read_text(row, SITE_REFERENCE) and not file.read_text(row, SITE_DAY):
            undated.append(row.number)
        yield row
    file.warn_of_rows(_("Rows left out because they are marked KO: {count}."), rejected)
    file.warn_of_rows(
        _("Addresses left out because they have no day of availability: {count}."), undated
    )


def _select_sites(file: AddressFile, from_percent: int, to_percent: int) -> Iterator[Row]:
    rows = file.stream_rows(from_percent, to_percent)
    return (row for row in rows if file.read_text(row, SITE_DAY) and not _is_rejected(file, row))


def _note_counted(file: AddressFile, rows: Iterable[Row], counted: set[int]) -> Iterator[Row]:
    """Yield the rows, and add to `counted` the numbers of those that state their dwellings."""
    for row in rows:
        if file.read_text(row, SITE_DWELLINGS):
            counted.add(row.number)
        yield row


def _mark_counted(records: Iterable[Record], counted: set[int]) -> Iterator[Record]:
    for record in records:
        if record.row in counted:
            record.values["states_dwellings"] = True
        yield record
