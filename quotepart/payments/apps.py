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
        from quotepart.payments import agreements, guards, new_documents, states
        from quotepart.payments.audit import settlements
        from quotepart.payments.models import Payout
        from quotepart.payments.payouts import paying_out

        terms.TERMS_PROVIDERS.extend((agreements.apply_agreements, agreements.apply_late_terms))
        issuing.before_issuing.connect(new_documents.prepare_for_issuing)
        issuing.issued.connect(new_documents.settle_new_document)
        approval.approved.connect(paying_out.record_payout, Payout)
        STATE_CONDITIONS.update(states.CONDITIONS)
        freeze.DATABASE_GUARDS.extend(guards.PAYMENT_GUARDS)
        AUDIT_CHECKS.extend(settlements.PAYMENT_CHECKS)
        self._connect_the_desk()

    def _connect_the_desk(self) -> None:
        from quotepart.billing.audit import AUDIT_CHECKS
        from quotepart.core.facts.approval import approved
        from quotepart.core.facts.changes import facts_changed
        from quotepart.core.models.facts import CONFLICT_CHECKS
        from quotepart.payments.balances import balance_moved
        from quotepart.payments.desk import disputes, mergers, plans, rebilling, write_offs
        from quotepart.payments.models import Dispute, Merger, PaymentPlan, Rebilling, WriteOff

        approved.connect(rebilling.carry_out, Rebilling)
        approved.connect(write_offs.check_booked, WriteOff)
        approved.connect(plans.start_plan, PaymentPlan)
        approved.connect(mergers.carry_out, Merger)
        facts_changed.connect(write_offs.book_approved, WriteOff)
        facts_changed.connect(disputes.record_on_documents, Dispute)
        balance_moved.connect(plans.follow_balance)
        CONFLICT_CHECKS[Rebilling] = rebilling.find_conflicts
        CONFLICT_CHECKS[WriteOff] = write_offs.find_conflicts
        CONFLICT_CHECKS[Merger] = mergers.find_conflicts
        AUDIT_CHECKS.append((_("Payment plans"), plans.check_plans))
