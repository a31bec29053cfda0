"""This module registers the imports of the issuer, of parties and of tax settings."""

from quotepart.billing.models import Issuer, Party, TaxSetting
from quotepart.core.imports.kinds import ImportKind, register

_IDENTITY = (
    "name",
    "address",
    "postcode",
    "city",
    "country",
    "siren",
    "vat_number",
    "email",
    "iban",
)

register(
    ImportKind(
        "issuer",
        Issuer,
        (
            *_IDENTITY,
            "bills_from",
            "signatory",
            "legal_form",
            "payment_days",
            "late_penalty",
            "region",
            "bic",
            "creditor_id",
        ),
        key=(),
    )
)
register(
    ImportKind(
        "parties", Party, ("reference", *_IDENTITY, "is_individual", "einvoice_address", "by_post")
    )
)
register(
    ImportKind(
        "tax_settings",
        TaxSetting,
        ("kind", "currency", "valid_from", "vat_percent", "account"),
        key=("kind", "currency", "valid_from"),
    )
)
