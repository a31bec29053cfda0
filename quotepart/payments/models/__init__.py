"""This package holds the models of payments, balances, terms, letters and SEPA files."""

from quotepart.payments.models.closings import Closing
from quotepart.payments.models.disputes import Dispute
from quotepart.payments.models.letters import Delivery, Reminder
from quotepart.payments.models.mergers import AccountTransfer, Merger
from quotepart.payments.models.payments import Allocation, Balance, Payment, Reassignment, SeenLine
from quotepart.payments.models.payouts import Payout
from quotepart.payments.models.plans import Instalment, PaymentPlan
from quotepart.payments.models.rates import Euribor, LateTerms, Waiver
from quotepart.payments.models.rebillings import Carryover, Rebilling
from quotepart.payments.models.sepa import Order, SepaFile
from quotepart.payments.models.terms import Agreement, Mandate
from quotepart.payments.models.upgrades import UncheckedPast
from quotepart.payments.models.write_offs import WriteOff

__all__ = [
    "AccountTransfer",
    "Agreement",
    "Allocation",
    "Balance",
    "Carryover",
    "Closing",
    "Delivery",
    "Dispute",
    "Euribor",
    "Instalment",
    "LateTerms",
    "Mandate",
    "Merger",
    "Order",
    "Payment",
    "PaymentPlan",
    "Payout",
    "Reassignment",
    "Rebilling",
    "Reminder",
    "SeenLine",
    "SepaFile",
    "UncheckedPast",
    "Waiver",
    "WriteOff",
]
