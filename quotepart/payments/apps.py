"""This module connects payments to billing's hooks when Django starts."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "quotepart.payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from quotepart.billing.audit import AUDIT_CHECKS
        from quotepart.billing.documents import freeze, issuing, terms
        from quotepart.core.facts import approval
        from quotepart.payments import agreements, balances, guards
        from quotepart.payments.audit import settlements
        from quotepart.payments.models import Payout
        from quotepart.payments.payouts import paying_out

        terms.TERMS_PROVIDERS.extend((agreements.apply_agreements, agreements.apply_late_terms))
        issuing.before_issuing.connect(balances.lock_for_issuing)
        issuing.issued.connect(balances.open_balance)
        approval.approved.connect(paying_out.record_payout, Payout)
        freeze.DATABASE_GUARDS.extend(guards.PAYMENT_GUARDS)
        AUDIT_CHECKS.extend(settlements.PAYMENT_CHECKS)
