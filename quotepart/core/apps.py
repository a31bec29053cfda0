from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "quotepart.core"
    verbose_name = _("Office")

    def ready(self) -> None:
        from quotepart.core import changes

        changes.watch_facts()
        # These rooms of each app register what they hold when they are imported.
        autodiscover_modules("charges", "imports", "exports", "tasks")
