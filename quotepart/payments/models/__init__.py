from quotepart.payments.models.letters import Delivery, Reminder
from quotepart.payments.models.payments import Allocation, Balance, Payment, SeenLine
from quotepart.payments.models.rates import Euribor, LateTerms, Waiver
from quotepart.payments.models.sepa import Order, SepaFile
from quotepart.payments.models.terms import Agreement, Mandate

__all__ = [
    "Agreement",
    "Allocation",
    "Balance",
    "Delivery",
    "Euribor",
    "LateTerms",
    "Mandate",
    "Order",
    "Payment",
    "Reminder",
    "SeenLine",
    "SepaFile",
    "Waiver",
]
