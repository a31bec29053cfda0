"""This module registers the imports of mandates, terms, rates and bank statements."""

from django.utils.translation import gettext_lazy as _

from quotepart.core.imports.kinds import ImportKind, register
from quotepart.payments import models
from quotepart.payments.statements.camt import MAX_BYTES
from quotepart.payments.statements.load import load_statement

register(
    ImportKind(
        "mandates", models.Mandate, ("reference", "party", "iban", "signed_on", "revoked_on")
    )
)
register(
    ImportKind(
        "payment_terms",
        models.Agreement,
        ("party", "starts_on", "contract", "method", "days", "addressee", "capacity"),
        key=("party", "starts_on", "contract"),
    )
)
register(ImportKind("euribor", models.Euribor, ("month", "rate_percent"), key=("month",)))
register(
    ImportKind(
        "late_terms",
        models.LateTerms,
        (
            "valid_from",
            "legal_percent",
            "currency",
            "multiple",
            "minimum",
            "recovery_fee",
            "ecb_percent",
        ),
        key=("valid_from", "currency"),
    )
)
register(
    ImportKind(
        "payments",
        models.Payment,
        (
            *("paid_on", "amount", "currency", "label", "reference", "party", "counterparty"),
            *("iban", "method"),
        ),
        hint=_("A bank statement: CAMT.053, or a table with a date, an amount and a wording."),
        aliases=("camt", "camt053", "statement", "releve", "banque"),
        max_bytes=MAX_BYTES,
        load=load_statement,
    )
)
register(
    ImportKind(
        "write_offs",
        models.WriteOff,
        ("reference", "document", "dated", "reason", "amount", "comment"),
    )
)
register(
    ImportKind(
        "disputes",
        models.Dispute,
        ("reference", "document", "opened_on", "reason", "closed_on", "outcome"),
    )
)
