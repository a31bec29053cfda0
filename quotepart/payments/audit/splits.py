"""This module checks that each split bank line is counted once."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from quotepart.core.currency import Money
from quotepart.payments.models import Payment


def check_splits() -> Iterator[str]:
    """Check that a split line is cancelled by its opposite, and that its parts add up to it."""
    by_line = defaultdict(list)
    for part in Payment.objects.exclude(part_of=None).select_related("part_of").iterator():
        by_line[part.part_of].append(part)
    for line, rows in by_line.items():
        assert line
        parts = [each for each in rows if each.reverses_id != line.pk]
        is_right = (
            len(parts) == len(rows) - 1
            and all(each.currency == line.currency and each.is_on_statement for each in rows)
            and Money.total((each.amount for each in parts), line.currency) == line.amount
        )
        if not is_right:
            yield _("{number} differs from the parts that it was split into.").format(number=line)
