"""This module connects payments to billing's hooks when Django starts."""

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "quotepart.payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from quotepart.billing.audit import AUDIT_CHECKS
        from quotepart.billing.documents import freeze, issuing, terms
        from quotepart.billing.documents.states import STATE_CONDITIONS
        from quotepart.core.facts import approval
        from quotepart.core.facts.changes import facts_changed
        from quotepart.core.models.facts import CONFLICT_CHECKS
        from quotepart.payments import agreements, guards, new_documents, states
        from quotepart.payments.audit import settlements
        from quotepart.payments.desk import mergers, rebilling, write_offs
        from quotepart.payments.models import Merger, Payout, Rebilling, WriteOff
        from quotepart.payments.payouts import paying_out

        terms.TERMS_PROVIDERS.extend((agreements.apply_agreements, agreements.apply_late_terms))
        issuing.before_issuing.connect(new_documents.lock_for_issuing)
        issuing.issued.connect(new_documents.settle_new_document)
        approval.approved.connect(paying_out.record_payout, Payout)
        approval.approved.connect(rebilling.carry_out, Rebilling)
        approval.approved.connect(write_offs.check_booked, WriteOff)
        facts_changed.connect(write_offs.book_approved, WriteOff)
        approval.approved.connect(mergers.carry_out, Merger)
        CONFLICT_CHECKS[Merger] = mergers.find_conflicts
        CONFLICT_CHECKS[Rebilling] = rebilling.find_conflicts
        CONFLICT_CHECKS[WriteOff] = write_offs.find_conflicts
        STATE_CONDITIONS.update(states.CONDITIONS)
        freeze.DATABASE_GUARDS.extend(guards.PAYMENT_GUARDS)
        AUDIT_CHECKS.extend(settlements.PAYMENT_CHECKS)
