"""This module connects the core's signals and discovers what the other apps register."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "quotepart.core"
    verbose_name = _("Office")

    def ready(self) -> None:
        from quotepart.core.backups.sequences import SequenceKeeper
        from quotepart.core.facts import approval, changes, edits
        from quotepart.core.imports import reference_data
        from quotepart.core.models import EditRequest

        changes.connect_fact_signals()
        approval.approved.connect(edits.carry_out_request, EditRequest)
        keeper = SequenceKeeper()
        pre_migrate.connect(keeper.remember, self, weak=False)
        post_migrate.connect(keeper.restore, self, weak=False)
        post_migrate.connect(reference_data.install_after_migrations)
        # These modules of each app register their contents when they are imported.
        autodiscover_modules("charges", "imports", "exports", "tasks")
