"""This module imports curve files, of one meter or several, alone or in an archive."""

import re
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from django.utils.translation import gettext as _

from quotepart.contracts.metering import curves
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.reading.layout import Layout, find_layout
from quotepart.contracts.metering.reading.meter import MeterCurve, MeterReader, RowsError
from quotepart.contracts.metering.rules.clock import SLOT, instant_of
from quotepart.contracts.metering.rules.curve import GAP, Curve, kilowatt_hours
from quotepart.core.facts.writer import write
from quotepart.core.imports.columns import as_text
from quotepart.core.imports.kinds import Source
from quotepart.core.imports.loader import ImportContext
from quotepart.core.imports.report import FileReport, Remark
from quotepart.core.jobs.progress import Progress, iterate_with_progress
from quotepart.core.money import round_half_up
from quotepart.core.tables.errors import FileError
from quotepart.core.tables.files import archive_members, convert_read_errors, open_tables
from quotepart.core.tables.limits import check_size
from quotepart.core.tables.table import Row
from quotepart.core.text import number, tidy

MAX_MEMBERS = 10_000
_NAMED_POINT = re.compile(r"(?:curve|courbe)[-_ ](.+)", re.IGNORECASE)
_DRAWN = {"quantity": "PA", "flow": "CONS"}
# A spreadsheet may round a 14-digit meter number (PRM) to something like 3,00012E+13.
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_MAX_REFERENCE_LENGTH = 64


def load_curves(
    source: Source, report: FileReport, shared: ImportContext, progress: Progress
) -> None:
    """Store the curves of a file or an archive, and add what happened to the report."""
    if source.options.get("stamps", "start") not in ("start", "end"):
        raise FileError(
            _("“{value}” is not one of: {choices}.").format(
                value=source.options["stamps"], choices="start, end"
            )
        )
    seen: dict[str, list[tuple[str, Curve]]] = {}
    for path, member in _unpack_files(source, progress):
        prefix = f"{member}: " if member else ""
        try:
            layout = find_layout(open_tables(path))
            meters = _group_rows_by_meter(layout, source.options)
            for meter, rows in meters.items():
                name = member or source.name
                point = (
                    meter if len(meters) > 1 else _choose_point(meter, name, source.options, report)
                )
                meter_curve = MeterReader(layout, rows, source.options, is_alone=not member).read()
                _check_agreement(point, meter, meter_curve.curve, seen.setdefault(point, []))
                seen[point].append((meter, meter_curve.curve))
                report.warnings += [Remark(prefix + each) for each in meter_curve.warnings]
                _store_curve(point, meter_curve, report, shared)
        except FileError as error:
            report.errors.append(Remark(f"{prefix}{error}", option=error.option))
        except RowsError as error:
            report.errors += [
                Remark(prefix + each.cause, each.row, each.column) for each in error.remarks
            ]


def _unpack_files(source: Source, progress: Progress) -> Iterator[tuple[Path, str]]:
    """Yield the path of each file to read, with its name in the archive, or "" for a lone file."""
    with convert_read_errors():
        check_size(source.path.stat().st_size, source.kind.max_bytes)
        members = archive_members(source.path, source.kind.max_bytes)
    if members is None:
        yield source.path, ""
        progress(1, 1)
        return
    if not 0 < len(members) <= MAX_MEMBERS:
        raise FileError(
            _("An archive may hold from 1 to {limit} files.").format(limit=number(MAX_MEMBERS))
        )
    with (
        TemporaryDirectory() as scratch,
        convert_read_errors(),
        zipfile.ZipFile(source.path) as archive,
    ):
        copy = Path(scratch, "member")
        for member in iterate_with_progress(members, progress):
            with archive.open(member) as packed, copy.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            yield copy, member


def _group_rows_by_meter(layout: Layout, options: Mapping[str, str]) -> dict[str, list[Row]]:
    rows = _select_readings(layout)
    meters: dict[str, list[Row]] = {}
    if (at := layout.columns.get("point")) is None:
        meters[layout.stated("point")] = rows
    else:
        by_cell: dict[object, list[Row]] = {}
        for row in rows:
            by_cell.setdefault(row.cells[at] if at < len(row.cells) else "", []).append(row)
        for cell, group in by_cell.items():
            meters.setdefault(as_text(cell), []).extend(group)  # type: ignore[arg-type]
    if len(meters) > 1 and (options.get("point") or "" in meters):
        raise FileError(_("The file has several meters, so each row must name its own point."))
    return meters


def _choose_point(
    meter: str, file_name: str, options: Mapping[str, str], report: FileReport
) -> str:
    """Return the point of a file that holds one meter, which it may not name.

    The import's option comes first, then the file's name, then the meter's number.
    """
    named = tidy(match[1]) if (match := _NAMED_POINT.fullmatch(PurePath(file_name).stem)) else ""
    # In curve-january.csv, "january" must not replace the meter's number.
    if named and meter and not Point.objects.filter(reference=named).exists():
        named = ""
    point = tidy(options.get("point", "")) or named or tidy(meter)
    if not point:
        raise FileError(
            _("Which point is this curve for? Choose it, or name the file curve-POINT.csv."),
            "point",
        )
    if meter and meter != point:
        cause = _("The file is that of the meter {meter}, not of {point}.")
        cause = cause.format(meter=meter, point=point)
        if curves.SUPPLY.plausible_kw(meter) is not None:
            raise FileError(cause)
        report.warnings.append(Remark(cause))
    return point


def _check_agreement(point: str, meter: str, curve: Curve, seen: list[tuple[str, Curve]]) -> None:
    """Refuse a curve that contradicts the archive's earlier files for the same point.

    The files of an archive have no order, so none can override another.
    """
    for other_meter, other in seen:
        if meter and other_meter and meter != other_meter:
            raise FileError(_("Two meters cannot both be the point {point}.").format(point=point))
        shared = range(max(curve.start, other.start), min(curve.slots.stop, other.slots.stop))
        new, old = curve.part(shared).watts, other.part(shared).watts
        if shared and ((new != old) & (new != GAP) & (old != GAP)).any():
            cause = _("Another file gives {point} different values for the same instants.")
            raise FileError(cause.format(point=point))


def _select_readings(layout: Layout) -> list[Row]:
    """Return the rows of active power drawn, leaving out blank rows and repeated headers."""
    value, width = layout.columns["value"], len(layout.headings)
    heading = layout.headings[value]
    wanted = [
        (layout.columns[role], code) for role, code in _DRAWN.items() if role in layout.columns
    ]
    rows = []
    for row in layout.table.rows():
        cells = row.cells
        if row.number <= layout.row or not (any(cells) and (cells[0] or any(map(as_text, cells)))):
            continue
        if len(cells) > width and any(map(as_text, cells[width:])):
            cause = _("The row has more cells than the header. Quote values that hold “{mark}”.")
            raise RowsError([Remark(cause.format(mark=layout.table.separator), row.number)])
        is_heading = value < len(cells) and cells[value] == heading
        is_other = wanted and any(at < len(cells) and cells[at] != code for at, code in wanted)
        if not is_heading and not is_other:
            rows.append(row)
    if not rows:
        raise FileError(_("The file has no value of active power drawn from the network."))
    return rows


def _store_curve(
    reference: str, meter_curve: MeterCurve, report: FileReport, shared: ImportContext
) -> None:
    if (
        len(reference) > _MAX_REFERENCE_LENGTH
        or not reference.isprintable()
        or _ROUNDED.fullmatch(reference)
    ):
        raise FileError(_("“{value}” cannot be a point's reference.").format(value=reference[:80]))
    curve, contracted_kw = meter_curve.curve, curves.SUPPLY.plausible_kw(reference)
    peak_kw = int(curve.watts.max()) // 1000
    if contracted_kw is None:
        report.warnings.append(
            Remark(_("No contract has the point {point} yet.").format(point=reference))
        )
    elif peak_kw > contracted_kw:
        cause = _(
            "{point} reaches {peak} kW, far beyond its connection. Are these W? Give the unit."
        )
        raise FileError(cause.format(point=reference, peak=number(peak_kw)))
    if meter_curve.steps_s[-1] > SLOT:
        cause = _("{point}: a step of more than 10 minutes hides overruns.")
        report.warnings.append(Remark(cause.format(point=reference)))
    if 2 * (curve.watts == GAP).sum() > len(curve.watts):
        cause = _("{point}: most of the period is a gap. Are the dates written day first?")
        report.warnings.append(Remark(cause.format(point=reference)))
    months = list(curves.merge_curve(Point.named(reference), curve))
    edits = [edit for edit in months if edit]
    write(edits, shared.user, report.name)
    report.unchanged += len(months) - len(edits)
    report.added += sum(edit.old is None for edit in edits)
    report.changed += sum(edit.old is not None for edit in edits)
    report.notes.append(_describe_curve(reference, meter_curve))


def _describe_curve(reference: str, meter_curve: MeterCurve) -> str:
    curve, steps = meter_curve.curve, [f"{seconds / 60:g}" for seconds in meter_curve.steps_s]
    return _(
        "{point}: {energy} kWh from {first} to {last}. Unit: {unit}. Step: {steps} min, {stamps}. "
        "Gaps: {gaps} of {points} points."
    ).format(
        point=reference,
        energy=number(round_half_up(kilowatt_hours(curve.watts), 3)),
        first=f"{instant_of(curve.slots.start):%d/%m/%Y %H:%M}",
        last=f"{instant_of(curve.slots.stop):%d/%m/%Y %H:%M}",
        unit=meter_curve.unit,
        steps=", ".join(steps) if len(steps) < 5 else f"{steps[0]}–{steps[-1]}",
        stamps=_("stamped at its end") if meter_curve.stamps_end else _("stamped at its start"),
        gaps=number(int((curve.watts == GAP).sum())),
        points=number(len(curve.watts)),
    )
