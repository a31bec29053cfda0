"""This module imports the Interop'Fibre IPE file, which has one row for each address.

Each row repeats its PM. The file is streamed twice, for PMs and then for sites. Only the columns
listed below are read.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from django.utils.translation import gettext as _

from quotepart.core.imports.columns import as_text, heading_key
from quotepart.core.imports.header import Header
from quotepart.core.imports.kinds import IMPORT_KINDS, Source
from quotepart.core.imports.loader import ImportContext, Loader
from quotepart.core.imports.reader import Reader
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.imports.sources import open_header
from quotepart.core.jobs.progress import Progress
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.table import Cell, Row
from quotepart.core.text import fold
from quotepart.ftth.models import Pm, Zone

PM_COLUMNS = {
    "ReferencePM": "reference",
    "DateInstallationPM": "installed_on",
    "NombreLogementsPM": "covered_dwellings",
    "DatePremiereMADPM": "available_on",
    "DateMiseEnServiceCommercialePM": "commercial_on",
}
SITE_COLUMNS = {
    "IdentifiantImmeuble": "reference",
    "ReferencePM": "pm",
    "DateCablageAdresse": "installed_on",
    "NombreLogementsAdresseIPE": "dwellings",
}
PM_STATE, SITE_STATE = "EtatPM", "EtatImmeuble"
_OPTIONAL = ("DatePremiereMADPM", "DateMiseEnServiceCommercialePM")
_PM_PASS_PERCENT = 15


def load_ipe(source: Source, report: FileReport, shared: ImportContext, progress: Progress) -> None:
    zone = _find_zone(source.options.get("zone"))
    names = [*PM_COLUMNS, *SITE_COLUMNS, PM_STATE, SITE_STATE]
    required = [name for name in names if name not in _OPTIONAL]
    header = open_header(source, report, {heading_key(name): name for name in names}, required)
    positions = {name: position for position, name in header.names.items()}

    def stream_rows(start: int, share: int) -> Iterator[Row]:
        for row in header.body(lambda done, total: progress(start + share * done // total, 100)):
            if len(row.cells) > max(positions.values()):
                yield row
            else:
                raise FileError(_("Row {row} is cut short.").format(row=row.number))

    reader = _build_reader(header, "ftth_pms", PM_COLUMNS, report)
    pms = _select_first_row_of_each_pm(stream_rows(0, _PM_PASS_PERCENT), positions, report)
    Loader(IMPORT_KINDS["ftth_pms"], reader, shared, zone=zone).load(reader.records(pms))
    if not report.errors:
        reader = _build_reader(header, "ftth_sites", SITE_COLUMNS, report)
        sites = _select_deployed_sites(
            stream_rows(_PM_PASS_PERCENT, 100 - _PM_PASS_PERCENT), positions, report
        )
        Loader(IMPORT_KINDS["ftth_sites"], reader, shared).load(reader.records(sites))


def _find_zone(reference: str | None) -> Zone:
    if not reference:
        raise FileError(_("An IPE file does not name its zone. Choose one."), "zone")
    if zone := Zone.objects.filter(reference=reference).first():
        return zone
    cause = _("“{reference}” is not among the {things}.")
    raise FileError(cause.format(reference=reference, things=Zone._meta.verbose_name_plural))


def _build_reader(
    header: Header, kind: str, fields: Mapping[str, str], report: FileReport
) -> Reader:
    names = {position: fields[name] for position, name in header.names.items() if name in fields}
    return Reader(replace(header, names=names), IMPORT_KINDS[kind].columns, report)


@lru_cache(maxsize=64)
def _is_deployed(state: Cell) -> bool:
    """Tell whether a state means "deployed". In any other state, the dates are forecasts."""
    return fold(as_text(state)) == "deploye"


def _select_first_row_of_each_pm(
    rows: Iterator[Row], positions: Mapping[str, int], report: FileReport
) -> Iterator[Row]:
    """Yield the first row of each deployed PM, and report later rows that contradict it.

    A PM's dwellings are repeated on every row, and must never be added up.
    """
    columns = [(name, positions[name]) for name in PM_COLUMNS if name in positions]
    first_rows: dict[str, Row] = {}
    disputed = set()
    for row in rows:
        if not _is_deployed(row.cells[positions[PM_STATE]]):
            continue
        reference = as_text(row.cells[positions["ReferencePM"]])
        first = first_rows.setdefault(reference, row)
        if first is row:
            yield row
        for name, position in columns:
            if (
                as_text(row.cells[position]) != as_text(first.cells[position])
                and reference not in disputed
            ):
                disputed.add(reference)
                cause = _("Row {row} gives another value for {pm}.").format(
                    row=first.number, pm=reference
                )
                report.errors.append(Remark(cause, row.number, name))


def _select_deployed_sites(
    rows: Iterator[Row], positions: Mapping[str, int], report: FileReport
) -> Iterator[Row]:
    """Yield the deployed addresses whose PM is known or deployed, and warn of the other ones."""
    known = set(Pm.objects.values_list("reference", flat=True))
    early = []
    for row in rows:
        if _is_deployed(row.cells[positions[SITE_STATE]]):
            if as_text(row.cells[positions["ReferencePM"]]) in known or _is_deployed(
                row.cells[positions[PM_STATE]]
            ):
                yield row
            else:
                early.append(row.number)
    if early:
        cause = _("Deployed addresses left out because their PM is not deployed: {count}.")
        report.warnings.append(Remark(cause.format(count=len(early)), early[0]))
