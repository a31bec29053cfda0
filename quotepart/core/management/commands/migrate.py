"""This command is Django's `migrate`, with a shorter way for an empty database."""

import gc
from typing import Any

from django.core.management.commands import migrate

from quotepart.core.db.first_tables import create_first_tables

_ONLY_PART_OF_THE_WORK = ("app_label", "check_unapplied", "fake", "plan", "prune")
# Each step of a migration builds every model again, and frequent collections then take a quarter of
# the time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        is_whole = not any(options[name] for name in _ONLY_PART_OF_THE_WORK)
        if is_whole and create_first_tables(options["database"]) and options["verbosity"]:
            self.stdout.write("The database was empty, and now has its tables.")
        thresholds = gc.get_threshold()
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        try:
            super().handle(*args, **options)
        finally:
            gc.set_threshold(*thresholds)
