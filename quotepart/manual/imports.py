"""This module declares the files from which manual charges and their catalogue are imported."""

from quotepart.billing.api import ImportKind, register_import
from quotepart.manual.models import CatalogueItem, ManualCharge

register_import(
    ImportKind(
        "manual_catalogue",
        CatalogueItem,
        ("label", "price", "currency", "vat_percent", "is_untaxed", "account"),
        key=("label",),
    )
)
register_import(
    ImportKind(
        "manual_charges",
        ManualCharge,
        (
            *("reference", "party", "label", "due_on", "amount", "currency", "quantity"),
            *("vat_percent", "is_untaxed", "account", "contract"),
        ),
    )
)
