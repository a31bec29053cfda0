from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "quotepart.payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from quotepart.billing.audit import CHECKS
        from quotepart.billing.documents import freeze, issuing, terms
        from quotepart.core import approval
        from quotepart.payments import agreements, audit, balances, guards, payouts
        from quotepart.payments.models import Payout

        terms.AGREEMENTS.extend((agreements.apply_agreements, agreements.apply_late_terms))
        issuing.sealing.connect(balances.lock_for_issuing)
        issuing.issued.connect(balances.open_balance)
        approval.approved.connect(payouts.record_payout, Payout)
        freeze.GUARDS.extend(guards.GUARDS)
        CHECKS.extend(audit.CHECKS)
