from datetime import date
from decimal import Decimal

import pytest

from quotepart.billing import activities
from quotepart.billing.activities import Activity, ChargeKind, Layout
from quotepart.billing.amounts import Owed
from quotepart.billing.models import Party
from quotepart.core.imports.kinds import IMPORT_KINDS


class Tariff:
    """An activity that finds whatever the test puts in `findings`."""

    def __init__(self):
        self.findings = []
        layout = Layout("test", "Essai", "documents/extensions/payer.html", is_letter=True)
        self.kind = ChargeKind("test.fee", "Fee", layout)
        self.activity = Activity("test", "Test", [self.kind], lambda: ["1"], {}, self.compute)

    def compute(self, key, period):
        return [item() if callable(item) else item for item in self.findings]

    def owed(self, amount, key="fee", party="A", due_on="2020-01-01", currency="EUR", **more):
        return Owed(
            key=key,
            party_id=Party.objects.get(reference=party).pk,
            kind=self.kind.code,
            currency=currency,
            due_on=date.fromisoformat(due_on),
            amount=Decimal(amount),
            subject=key,
            label="Redevance",
            explanation="Un essai.",
            **more,
        )


@pytest.fixture
def invoiced(tariff, monkeypatch):
    """The same, on invoices."""
    monkeypatch.setitem(activities.LAYOUTS, "test", Layout("test", "Essai"))
    return tariff


@pytest.fixture
def tariff(office, monkeypatch):
    tariff = Tariff()
    for registry, name, value in (
        (activities.ACTIVITIES, "test", tariff.activity),
        (activities.CHARGE_KINDS, "test.fee", tariff.kind),
        (activities.LAYOUTS, "test", tariff.kind.layout),
    ):
        monkeypatch.setitem(registry, name, value)
    # An import's columns remember their choices, which an earlier test may have read.
    monkeypatch.delitem(vars(IMPORT_KINDS["tax_settings"]), "columns", raising=False)
    return tariff
