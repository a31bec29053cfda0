"""The VAT rate and the account of a charge."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from quotepart.billing.activities import CHARGE_KINDS
from quotepart.billing.models import TaxSetting


class Treatment(NamedTuple):
    vat_percent: Decimal | None
    account: str


class TaxTable:
    def __init__(self) -> None:
        self._latest_first = list(TaxSetting.objects.order_by("-valid_from"))

    def treatment(self, kind: str, currency: str, due_on: date) -> Treatment:
        default = CHARGE_KINDS[kind]
        for setting in self._latest_first:
            if (setting.kind, setting.currency) == (
                kind,
                currency,
            ) and setting.valid_from <= due_on:
                return Treatment(setting.vat_percent, setting.account or default.account)
        return Treatment(default.vat_percent if currency == "EUR" else None, default.account)
