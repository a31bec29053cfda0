"""This module imports the IPE file, which lists a zone's PMs and addresses."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache

from django.utils.translation import gettext as _

from quotepart.core.db.batches import batches
from quotepart.core.folding import fold
from quotepart.core.imports.current_values import CurrentValuesLoader
from quotepart.core.imports.kinds import IMPORT_KINDS, Source
from quotepart.core.imports.loader import ImportContext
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
from quotepart.ftth.models import Pm, Site, Zone

PM_COLUMNS = {
    PM_REFERENCE: "reference",
    "DateInstallationPM": "installed_on",
    "NombreLogementsPM": "covered_dwellings",
    "DatePremiereMADPM": "available_on",
    "DateMiseEnServiceCommercialePM": "commercial_on",
}
SITE_COLUMNS = {
    SITE_REFERENCE: "reference",
    PM_REFERENCE: "pm",
    "DateCablageAdresse": "installed_on",
    SITE_DWELLINGS: "dwellings",
}
PM_STATE, SITE_STATE = "EtatPM", "EtatImmeuble"
_OPTIONAL = ("DatePremiereMADPM", "DateMiseEnServiceCommercialePM")
_PM_PASS_PERCENT = 15


def load_ipe(source: Source, report: FileReport, shared: ImportContext, progress: Progress) -> None:
    zone = find_chosen(source, "zone", Zone, _("An IPE file does not name its zone. Choose one."))
    names = [*PM_COLUMNS, *SITE_COLUMNS, PM_STATE, SITE_STATE]
    file = AddressFile(source, report, progress, names, _OPTIONAL)

    reader = file.build_reader("ftth_pms", PM_COLUMNS)
    rows = file.stream_rows(0, _PM_PASS_PERCENT)
    deployed = (row for row in rows if _is_deployed(file.read_text(row, PM_STATE)))
    # A PM's dwellings are repeated on every row, and must never be added up.
    pms = file.select_first_row_of_each_pm(deployed, PM_COLUMNS)
    loader = CurrentValuesLoader(IMPORT_KINDS["ftth_pms"], reader, shared, source, zone=zone)
    loader.load(reader.records(pms))
    if not report.errors:
        reader = file.build_reader("ftth_sites", SITE_COLUMNS)
        sites = reader.records(_select_deployed_sites(file))
        loader = CurrentValuesLoader(IMPORT_KINDS["ftth_sites"], reader, shared, source)
        loader.load(_keep_stated_counts(file, sites))


@lru_cache(maxsize=64)
def _is_deployed(state: str) -> bool:
    """Tell whether a state means "deployed". In any other state, the dates are forecasts."""
    return fold(state) == "deploye"


def _select_deployed_sites(file: AddressFile) -> Iterator[Row]:
    """Yield the deployed addresses whose PM is known or deployed, and warn of the other ones."""
    known = set(Pm.objects.values_list("reference", flat=True))
    early = []
    for row in file.stream_rows(_PM_PASS_PERCENT, 100):
        if not _is_deployed(file.read_text(row, SITE_STATE)):
            continue
        if file.read_text(row, PM_REFERENCE) in known or _is_deployed(
            file.read_text(row, PM_STATE)
        ):
            yield row
        else:
            early.append(row.number)
    file.warn_of_rows(
        _("Deployed addresses left out because their PM is not deployed: {count}."), early
    )


def _keep_stated_counts(file: AddressFile, records: Iterable[Record]) -> Iterator[Record]:
    """Take the dwellings out of the sites that a CR MAD has counted, since it prevails."""
    stated = Site.objects.filter(availabilities__states_dwellings=True).order_by()
    if not stated.exists():
        yield from records
        return
    differing = []
    for batch in batches(records):
        own = stated.filter(reference__in=[it.values.get("reference") for it in batch])
        counts = dict(own.values_list("reference", Site.value_on(date.max, "dwellings")))
        for record in batch:
            count = counts.get(record.values.get("reference"))
            if count is not None and record.values.pop("dwellings", count) != count:
                differing.append(record.row)
            yield record
    file.warn_of_rows(
        _("Addresses whose dwellings differ from the CR MAD's, which are kept: {count}."), differing
    )
