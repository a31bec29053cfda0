"""This module turns one meter's rows into its curve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from quotepart.contracts.metering.models import MAX_KW
from quotepart.contracts.metering.reading import cells, timing
from quotepart.contracts.metering.reading.layout import UNITS, Layout
from quotepart.contracts.metering.rules.clock import DAY, HOUR, Flags, Integers
from quotepart.contracts.metering.rules.curve import Curve, resample
from quotepart.core.imports.columns import as_text
from quotepart.core.imports.report import Remark
from quotepart.core.tables.errors import CellError, FileError
from quotepart.core.tables.table import Cell, Row

MAX_YEARS = 20
_MAX_ERRORS = 200


class RowsError(Exception):
    """Some rows cannot be read, and `remarks` says why for each."""

    def __init__(self, remarks: list[Remark]) -> None:
        super().__init__()
        self.remarks = remarks


@dataclass(frozen=True)
class MeterCurve:
    """This is a meter's curve, with the unit, steps and stamp convention that it was read with."""

    curve: Curve
    unit: str
    steps_s: list[int]
    stamps_end: bool
    warnings: list[str]


class MeterReader:
    def __init__(
        self, layout: Layout, rows: Sequence[Row], options: Mapping[str, str], *, is_alone: bool
    ) -> None:
        """Prepare to read one meter's rows with the import's options.

        The options override what a lone file says. In an archive, they only supply what a file does
        not say.
        """
        self.is_alone = is_alone
        self.layout = layout
        self.rows = rows
        self.options = options
        self.columns = layout.columns
        self.errors: list[Remark] = []
        self.warnings: list[str] = []
        self.stamp_role = next(role for role in ("start", "stamp", "date") if role in self.columns)

    def read(self) -> MeterCurve:
        unit = self._find_unit()
        texts = self._get_cells("value")
        values = np.array(
            self._read_column(
                "value",
                cells.build_value_reader(texts, self.layout.table.separator, unit),
                texts,
                0,
            )
        )
        stamps = np.array(
            self._read_column(
                self.stamp_role, cells.read_seconds, self._get_stamp_cells(), (0, False)
            )
        )
        stated = self._read_stated_durations()
        stated_ends = (
            self._read_column("end", cells.read_seconds, self._get_cells("end"), (0, False))
            if self._has_ends
            else None
        )
        if self.errors:
            raise RowsError(self.errors)

        # A file sorted newest first is read backwards, so that the autumn hour comes in order.
        direction = -1 if np.sign(np.diff(stamps[:, 0])).sum() < 0 else 1
        order = np.arange(len(values))[::direction]
        instants, skipped = timing.to_utc(stamps[order, 0], stamps[order, 1] == 1)
        values, stated = values[order], stated[order]
        self._refuse(
            order[skipped & (values != cells.NO_VALUE)],
            _("This time does not exist: the clocks went forward."),
        )
        if stated_ends:
            stated = self._compute_durations_to_ends(np.array(stated_ends)[order], instants)
            self._refuse(order[(stated <= 0) & ~skipped], _("This ends before it starts."))

        kept = self._drop_repeats(order, instants, values, ~skipped)
        return self._build_curve(order[kept], instants[kept], values[kept], stated[kept], unit)

    def _build_curve(
        self, rows: Integers, instants: Integers, values: Integers, stated: Integers, unit: str
    ) -> MeterCurve:
        has_value = values != cells.NO_VALUE
        if not has_value.any():
            raise FileError(_("The curve has no value."))
        stamps_end = self._do_stamps_mark_the_end(instants, stated)
        seconds = self._find_durations(instants, stated, stamps_end)
        if unit.endswith("h") and not stated.all():
            self._check_inferred_steps(rows, instants, values, seconds, stamps_end)
        starts = instants - seconds if stamps_end else instants
        ends = starts + seconds
        if ends[-1] - starts[0] > MAX_YEARS * 366 * DAY:
            raise FileError(_("A curve may span {years} years at most.").format(years=MAX_YEARS))
        self._refuse(rows[1:][starts[1:] < ends[:-1]], _("This overlaps the reading before it."))
        milliwatts = (
            (2 * HOUR * values + seconds) // (2 * seconds) if unit.endswith("h") else values
        )
        if milliwatts.max() > MAX_KW * 10**6:
            raise FileError(
                _("The curve goes above {limit} kW. Check its unit.").format(limit=MAX_KW)
            )
        curve = resample(starts[has_value], ends[has_value], milliwatts[has_value])
        return MeterCurve(curve, unit, np.unique(seconds).tolist(), stamps_end, self.warnings)

    def _check_inferred_steps(
        self,
        rows: Integers,
        instants: Integers,
        values: Integers,
        seconds: Integers,
        stamps_end: bool,
    ) -> None:
        """Refuse energies that contradict the inferred step, and warn of rows taken as missing.

        The power that an energy gives depends on its step, so a wrong step makes a wrong bill.
        """
        own, intervals = slice(1, None) if stamps_end else slice(-1), np.diff(instants)
        self._refuse(
            rows[own][timing.find_suspect_steps(intervals, values[own], seconds[own])],
            _("Does the step change here, or are rows missing? Add a column “minutes”."),
        )
        if (intervals != seconds[own]).any():
            self.warnings.append(_("Longer intervals between stamps were taken for missing rows."))

    @property
    def _has_ends(self) -> bool:
        return self.stamp_role == "start" and "end" in self.columns

    def _find_unit(self) -> str:
        written = (
            {as_text(cell) for cell in set(self._get_cells("unit"))}
            if "unit" in self.columns
            else set()
        )
        found = {UNITS.get(text.lower(), text) for text in (*written, self.layout.unit) if text}
        if (given := self.options.get("unit")) and (self.is_alone or not found):
            given = UNITS.get(given.lower(), given)
            if found - {given}:
                cause = _("The file says {written}, and was read as {given} as you asked.")
                self.warnings.append(cause.format(written=", ".join(sorted(found)), given=given))
            found = {given}
        if len(found) != 1 or not found <= set(UNITS.values()):
            raise FileError(_("Are the values in W, kW, Wh or kWh? Choose the unit."), "unit")
        return found.pop()

    def _do_stamps_mark_the_end(self, instants: Integers, stated: Integers) -> bool:
        """Tell whether each stamp marks the end of its step rather than the start."""
        if self._has_ends or (self.stamp_role == "start" and not self.is_alone):
            return False
        if given := self.options.get("stamps"):
            return given == "end"
        if self.stamp_role == "start":
            return False
        first = self._find_durations(instants, stated, stamps_end=True)[0]
        last = self._find_durations(instants, stated, stamps_end=False)[-1]
        return timing.stamps_mark_the_end(instants, int(first), int(last))

    def _find_durations(self, instants: Integers, stated: Integers, stamps_end: bool) -> Integers:
        if stated.all():
            return stated
        return np.where(stated > 0, stated, timing.infer_durations(instants, stamps_end))

    def _read_stated_durations(self) -> Integers:
        if "minutes" in self.columns:
            return np.array(
                self._read_column("minutes", cells.read_duration, self._get_cells("minutes"), 0)
            )
        return np.zeros(len(self.rows), dtype=np.int64)

    def _compute_durations_to_ends(self, stated_ends: Integers, instants: Integers) -> Integers:
        """Return the seconds from each start to the end that its row gives.

        An end in the repeated autumn hour is read as its first occurrence after the start.
        """
        first, second = (
            each - instants for each in timing.find_candidate_instants(stated_ends[:, 0])
        )
        ends, _skipped = timing.to_utc(stated_ends[:, 0], stated_ends[:, 1] == 1)
        is_repeated = (
            (second > first) & (stated_ends[:, 1] == 0) & (stated_ends[:, 0] % DAY // HOUR == 2)
        )
        return np.where(is_repeated, np.where(first > 0, first, second), ends - instants)

    def _drop_repeats(
        self, rows: Integers, instants: Integers, values: Integers, usable: Flags
    ) -> Integers:
        """Return one position for each instant, in time order, preferring a row with a value.

        Refuse rows that give different values for the same instant.
        """
        order = np.lexsort((-values, instants))
        order = order[usable[order]]
        is_repeat = np.diff(instants[order], prepend=-1) == 0
        differs = (
            is_repeat & (np.diff(values[order], prepend=0) != 0) & (values[order] != cells.NO_VALUE)
        )
        later = np.maximum(rows[order], np.roll(rows[order], 1))
        self._refuse(later[differs], _("Another row gives a different value for this instant."))
        return order[~is_repeat]

    def _get_cells(self, role: str) -> list[Cell]:
        at = self.columns[role]
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]

    def _get_stamp_cells(self) -> list[Cell]:
        days = self._get_cells(self.stamp_role)
        if self.stamp_role != "date" or "time" not in self.columns:
            return days
        return [
            f"{_format_day(day)} {_format_time(clock)}"
            for day, clock in zip(days, self._get_cells("time"), strict=True)
        ]

    def _read_column(
        self, role: str, read: Callable[[Cell], Any], column: list[Cell], fallback: Any
    ) -> list[Any]:
        """Read every cell of a column. If any fails, record the errors and return fallbacks."""
        try:
            return list(map(read, column))
        except CellError:
            heading = self.layout.headings[self.columns[role]]
            for row, cell in zip(self.rows, column, strict=True):
                try:
                    read(cell)
                except CellError as error:
                    self.errors.append(Remark(str(error), row.number, heading))
                    if len(self.errors) >= _MAX_ERRORS:
                        break
            return [fallback] * len(column)

    def _refuse(self, positions: Integers, cause: str) -> None:
        if len(positions):
            raise RowsError([Remark(cause, self.rows[at].number) for at in positions[:_MAX_ERRORS]])


def _format_day(cell: Cell) -> str:
    return str(cell.date()) if isinstance(cell, datetime) else as_text(cell)


def _format_time(cell: Cell) -> str:
    return f"{cell:%H:%M:%S}" if isinstance(cell, time | datetime) else as_text(cell)
