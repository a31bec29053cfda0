"""This module works out when each reading starts and ends, across clock changes and gaps."""

import numpy as np
from django.utils.translation import gettext as _

from quotepart.contracts.metering.rules.clock import DAY, HOUR, Flags, Integers, offsets
from quotepart.contracts.metering.rules.curve import runs
from quotepart.core.tables.errors import FileError

_USUAL_STEPS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60)]
# Fewer equal intervals in a row are taken for missing rows, not for a change of step.
_ROWS_THAT_MAKE_A_STEP = 4


def find_candidate_instants(wall: Integers) -> tuple[Integers, Integers]:
    """Return each wall-clock time's instant by the previous day's offset, and by the next day's."""
    return wall - offsets(wall - DAY), wall - offsets(wall + DAY)


def to_utc(seconds: Integers, is_utc: Flags) -> tuple[Integers, Flags]:
    """Return the UTC instants, and flags for the times that the spring clock change skips.

    The rows must be in the file's order, which tells the two autumn hours apart.
    """
    first, second = find_candidate_instants(seconds)
    first_fits = first + offsets(first) == seconds
    second_fits = second + offsets(second) == seconds
    instants = np.where(first_fits | ~second_fits, first, second)
    for start, stop in runs(first_fits & second_fits & (first != second) & ~is_utc):
        repeated = _flag_second_autumn_hour(seconds[start:stop])
        instants[start:stop][repeated] = second[start:stop][repeated]
    # 02:00 itself may close the last winter step.
    skipped = ~first_fits & ~second_fits & ~is_utc & (seconds % HOUR != 0)
    return np.where(is_utc, seconds, instants), skipped


def _flag_second_autumn_hour(wall: Integers) -> Flags:
    """Flag the rows that belong to the second occurrence of the repeated autumn hour.

    The two hours come one after the other, or in pairs if the file was sorted.
    """
    steps = np.diff(wall, prepend=wall[0] - 1)
    return np.cumsum(steps < 0) > 0 if (steps < 0).any() else steps == 0


def infer_durations(instants: Integers, stamps_end: bool) -> Integers:
    """Return each reading's duration, from the ordered stamps of a file that gives no step."""
    if stamps_end:
        return infer_durations(-instants[::-1], stamps_end=False)[::-1]
    intervals = np.diff(instants)
    values, counts = np.unique(intervals, return_counts=True)
    commonest = int(values[counts.argmax()]) if len(values) else 0
    if not 0 < commonest <= HOUR:
        raise FileError(_("The step cannot be told from the stamps. Add a column “minutes”."))
    is_step = intervals == commonest
    for step in set(values.tolist()).intersection(_USUAL_STEPS) - {commonest}:
        for start, stop in runs(intervals == step):
            is_step[start:stop] = stop - start >= _ROWS_THAT_MAKE_A_STEP
    # A reading before a gap, like the last one, keeps the step that was running.
    positions = np.where(is_step, np.arange(len(intervals)), is_step.argmax())
    steps = intervals[np.maximum.accumulate(positions)]
    return np.append(np.minimum(steps, intervals), steps[-1])


def find_suspect_steps(intervals: Integers, energies: Integers, seconds: Integers) -> list[int]:
    """Return the start of each run of longer intervals whose energies contradict the step."""
    if not len(intervals):
        return []
    values, counts = np.unique(intervals, return_counts=True)
    commonest = values[counts.argmax()]
    typical = np.median(energies[intervals == commonest])
    suspect_starts = []
    for step in (each for each in _USUAL_STEPS if each > commonest):
        for start, stop in runs(intervals == step):
            level = np.median(energies[start:stop])
            fills_it = abs(level - typical * step / commonest) < abs(level - typical)
            if stop - start > 1 and typical > 0 and fills_it != (seconds[start] == step):
                suspect_starts.append(start)
    return suspect_starts


def stamps_mark_the_end(instants: Integers, first_step: int, last_step: int) -> bool:
    """Tell whether stamps mark the end of their step, which Enedis's files do not say.

    A file of whole days starts on a midnight stamp if they mark the start, and ends on one if they
    mark the end. If that does not settle it, raise `FileError` so that the user chooses.
    """

    def are_midnights(*seconds: int) -> bool:
        at = np.array(seconds)
        return bool(((at + offsets(at)) % DAY == 0).all())

    first, last = int(instants[0]), int(instants[-1])
    starts, ends = are_midnights(first, last + last_step), are_midnights(first - first_step, last)
    if starts == ends:
        raise FileError(
            _("Does each stamp mark the start of its step, or the end? Choose which."), "stamps"
        )
    return ends
