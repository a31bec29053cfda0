"""This package holds the pages of the payments app, and adds them to the menu."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from quotepart.billing.tasks import issue_reviewed
from quotepart.core import menu
from quotepart.core.admin.office.jobs import JOB_NEXT_STEPS
from quotepart.core.roles import Role
from quotepart.payments.admin import (
    arrears,
    balances,
    desk,
    home,
    panels,
    payments,
    sending,
    sepa,
    terms,
)
from quotepart.payments.sepa import sepa_files

__all__ = ["arrears", "balances", "desk", "home", "panels", "payments", "sending", "sepa", "terms"]

menu.BILLING.add(_("Sending"), "send", "payments_delivery_unsent")
menu.PAYMENTS.add(_("Payments"), "payments", "payments_payment_changelist")
menu.PAYMENTS.add(_("Overdue"), "running_with_errors", "payments_reminder_overdue")
menu.PAYMENTS.add(_("Disputes"), "gavel", "payments_dispute_changelist")
menu.PAYMENTS.add(_("Payment plans"), "calendar_month", "payments_paymentplan_changelist")
menu.PAYMENTS.add(
    _("SEPA files"), "account_balance", "payments_sepafile_prepare", Role.CLERK, sepa_files.is_used
)
menu.PAYMENTS.add(_("Held for others"), "savings", "payments_balance_held")
menu.PAYMENTS.add(_("Payment terms"), "handshake", "payments_agreement_changelist")
menu.ACCOUNTING.add(_("Open documents"), "pending_actions", "payments_balance_changelist")
menu.ACCOUNTING.add(_("Aged balance"), "hourglass_bottom", "payments_balance_aged")
menu.ACCOUNTING.add(_("Write-offs"), "money_off", "payments_writeoff_changelist")
menu.ACCOUNTING.add(_("Revenue"), "bar_chart", "payments_balance_revenue")
menu.ACCOUNTING.add(pgettext_lazy("menu", "Cut-off"), "event_available", "payments_balance_cut_off")
menu.ACCOUNTING.add(_("Tax summary"), "summarize", "payments_balance_vat")
menu.ACCOUNTING.add(_("Accounting entries"), "download", "payments_balance_fec")
menu.SHORTCUTS.add(_("New payment"), "payments", "payments_payment_add", Role.CLERK)
JOB_NEXT_STEPS[issue_reviewed.name] = (_("Send the documents"), "admin:payments_delivery_unsent")
