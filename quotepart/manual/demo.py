"""This module loads a meter check and a goodwill credit, which wait in the billing run."""

from datetime import date
from decimal import Decimal

from quotepart.billing.api import Party
from quotepart.manual.models import CatalogueItem, ManualCharge


def load(today: date) -> None:
    check = CatalogueItem.objects.create(label="Vérification du compteur", price=Decimal(310))
    CatalogueItem.objects.create(label="Heure de technicien", price=Decimal("68.50"))
    foundry = Party.objects.get(reference="FONDERIE")
    for reference, label, amount in (
        ("FP-001", check.label, check.price),
        ("FP-002", "Geste commercial pour un rendez-vous manqué", Decimal(-50)),
    ):
        ManualCharge.objects.create(
            reference=reference,
            party=foundry,
            contract="HTA-001",
            label=label,
            due_on=today,
            amount=amount,
        )
