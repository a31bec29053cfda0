from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ExtensionsConfig(AppConfig):
    name = "quotepart.extensions"
    verbose_name = _("Network extensions")

    def ready(self) -> None:
        from quotepart.core.models.facts import CONFLICT_CHECKS
        from quotepart.extensions import trees
        from quotepart.extensions.models import Connection, Extension

        CONFLICT_CHECKS[Extension] = CONFLICT_CHECKS[Connection] = trees.find_conflicts
