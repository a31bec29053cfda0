"""This module registers the imports of the issuer, of parties and of tax settings."""

from quotepart.billing.models import ForeignTreatment, Issuer, Party, TaxSetting
from quotepart.billing.twins import warn_of_imported_twins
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
    "siret",
    "registration_number",
    "phone",
)
_NAMED_TAX = ("tax_name", "tax_account", "tax_number")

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
            *("currency", "gst_number", "qst_number", "vat_on_debits", "payment_instructions"),
            "year_starts_in",
        ),
        key=(),
    )
)
register(
    ImportKind(
        "parties",
        Party,
        (
            "reference",
            *_IDENTITY,
            "is_individual",
            "einvoice_address",
            "by_post",
            "is_public",
            "service_code",
            "order_number",
        ),
        find_warnings=warn_of_imported_twins,
    )
)
register(
    ImportKind(
        "tax_settings",
        TaxSetting,
        ("kind", "currency", "valid_from", "vat_percent", "account", *_NAMED_TAX),
        key=("kind", "currency", "valid_from", "tax_name"),
        aliases=("tva", "vat"),
    )
)
register(ImportKind("foreign_treatments", ForeignTreatment, ("party", "treatment"), key=("party",)))
