from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "quotepart.payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from quotepart.billing.audit import CHECKS
        from quotepart.billing.documents import freeze, issuing, terms
        from quotepart.billing.models import Party
        from quotepart.core.changes import facts_changed
        from quotepart.payments import agreements, audit, balances, guards, ibans

        terms.AGREEMENTS.extend((agreements.apply_agreements, agreements.apply_late_terms))
        issuing.sealing.connect(balances.lock_for_issuing)
        issuing.issued.connect(balances.open_balance)
        facts_changed.connect(ibans.note_changes, Party)
        freeze.GUARDS.extend(guards.GUARDS)
        CHECKS.extend(audit.CHECKS)
