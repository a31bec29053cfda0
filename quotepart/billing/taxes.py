"""This module finds the VAT rate and the account of a charge."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from quotepart.billing.activities import CHARGE_KINDS, find_kinds_taxed_with
from quotepart.billing.models import Charge, TaxSetting


class Treatment(NamedTuple):
    vat_percent: Decimal | None
    account: str


class TaxTable:
    """The table holds the tax settings as they stood when it was made."""

    def __init__(self) -> None:
        self._latest_first = list(TaxSetting.objects.order_by("-valid_from"))
        self._billed_rates: dict[tuple[object, ...], Decimal | None] = {}
        self.treatment = cache(self._look_up)
        self._taxed_with = cache(find_kinds_taxed_with)

    def _look_up(self, kind: str, currency: str, due_on: date) -> Treatment:
        """Return the VAT rate and the account in force for a kind of charge.

        Both sides of pass-through money take the latest rate that was entered for either.
        """
        default, kinds = CHARGE_KINDS[kind], find_kinds_taxed_with(kind)
        in_force = [
            setting
            for setting in self._latest_first
            if setting.kind in kinds
            and setting.currency == currency
            and setting.valid_from <= due_on
        ]
        account = next((each.account for each in in_force if each.kind == kind), "")
        latest = max(
            in_force, key=lambda each: (each.valid_from, each.kind == kinds[0]), default=None
        )
        default_percent = default.vat_percent if currency == "EUR" else None
        return Treatment(
            latest.vat_percent if latest else default_percent, account or default.account
        )

    def read_billed_rates(self, charges: Sequence[Charge]) -> None:
        """Note the rates at which the other side of these charges is billed already."""
        pass_through = [each for each in charges if len(self._taxed_with(each.kind)) > 1]
        if not pass_through:
            return
        billed = Charge.objects.documented().filter(
            scope__in={each.scope_id for each in pass_through},
            due_on__in={each.due_on for each in pass_through},
            kind__in={kind for each in pass_through for kind in self._taxed_with(each.kind)},
        )
        columns = ("kind", "scope", "due_on", "currency", "line__vat_percent")
        rows = billed.values_list(*columns).order_by().distinct()
        # Should the two sides differ, the payer's rate is the one that brings money in.
        for kind, *pool, percent in sorted(
            rows, key=lambda row: row[0] == find_kinds_taxed_with(row[0])[0]
        ):
            self._billed_rates[self._taxed_with(kind), *pool] = percent

    def treatment_of(self, charge: Charge) -> Treatment:
        """Return the VAT rate and the account of a charge.

        A correction gives VAT back at the rate that was billed, and a pool keeps the rate at which
        it was already billed.
        """
        if line := charge.corrects_id and charge.corrects and charge.corrects.line:
            return Treatment(line.vat_percent, line.account)
        treatment = self.treatment(charge.kind, charge.currency, charge.due_on)
        if not self._billed_rates:
            return treatment
        pool = (self._taxed_with(charge.kind), charge.scope_id, charge.due_on, charge.currency)
        return Treatment(self._billed_rates.get(pool, treatment.vat_percent), treatment.account)
