"""This module finds the taxes and the revenue account of a charge."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple, Self

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import (
    CHARGE_KINDS,
    STANDARD_VAT_PERCENT,
    ChargeKind,
    Problem,
    find_kinds_taxed_with,
)
from quotepart.billing.models import Charge, ForeignTreatment, Party, TaxSetting
from quotepart.billing.models.documents import read_taxes
from quotepart.billing.models.taxes import is_foreign_business
from quotepart.core.money import trim
from quotepart.core.taxes import UNTAXED, Exemption, Tax, Taxes, add_up_rates, simplify_tax_name
from quotepart.core.territories import DEFAULT_TERRITORY, Territory
from quotepart.core.text import Text

_PARTYS_OWN = (Exemption.REVERSE_CHARGE, Exemption.ABROAD)
_TAX_MARK, _ACCOUNT_MARK, _NO_TAX = "#tax=", "#account=", "none"


class Treatment(NamedTuple):
    taxes: Taxes
    account: str


class Ruling(NamedTuple):
    """A ruling gives the taxes of a kind of charge, and the problem if they are not certain."""

    treatment: Treatment
    problem: Problem | None = None


class Override(NamedTuple):
    """An override is the rate or the account that one charge has in place of its kind's.

    It is written in the charge's key, so that editing it reverses the charge and bills it again.
    """

    percent: Decimal | None = None
    is_untaxed: bool = False
    account: str = ""

    @property
    def sets_taxes(self) -> bool:
        return self.is_untaxed or self.percent is not None

    def add_to_key(self, key: str) -> str:
        if self.sets_taxes:
            key += _TAX_MARK + (_NO_TAX if self.percent is None else f"{trim(self.percent):f}")
        return key + _ACCOUNT_MARK + self.account if self.account else key

    @classmethod
    def read(cls, charge: Charge) -> Self | None:
        """Return what a charge's key holds, or None if its kind allows no override."""
        if not CHARGE_KINDS[charge.kind].allows_override:
            return None
        start, _mark, account = charge.key.partition(_ACCOUNT_MARK)
        rate = start.partition(_TAX_MARK)[2]
        return cls(None if rate in ("", _NO_TAX) else Decimal(rate), rate == _NO_TAX, account)


def select_lines_with_own_taxes() -> QuerySet[Charge, int]:
    """Return the ids of the issued lines whose taxes do not come from the settings."""
    kinds = [code for code, kind in CHARGE_KINDS.items() if kind.allows_override]
    charges = Charge.objects.documented().filter(kind__in=kinds, key__contains=_TAX_MARK)
    return charges.values_list("line", flat=True)


class TaxTable:
    """The table holds the territory's defaults, and the settings as they stood when it was made."""

    def __init__(self, territory: Territory) -> None:
        self.territory = territory
        self._settings = list(TaxSetting.objects.order_by("valid_from", "tax_name"))
        self._billed: dict[tuple[object, ...], Taxes] = {}
        # This maps a foreign business's id to the treatment that a manager chose for it.
        self.chosen: dict[int, str] = {}
        self.look_up = cache(self._look_up)
        self._taxed_with = cache(find_kinds_taxed_with)

    def _look_up(self, code: str, currency: str, due_on: date) -> Ruling:
        """Apply to a kind's defaults the settings for all kinds, and then its own.

        Both sides of pass-through money take what was entered for either, the payer's on a tie.
        """
        kind, sides = CHARGE_KINDS[code], self._taxed_with(code)
        begun = [it for it in self._settings if it.currency == currency and it.valid_from <= due_on]
        is_standard = kind.vat_percent == STANDARD_VAT_PERCENT
        own = sorted(
            (it for it in begun if it.kind in sides),
            key=lambda it: (it.valid_from, it.kind == sides[0]),
        )
        settings = [*(it for it in begun if is_standard and not it.kind), *own]
        taxes, problem = self._apply(self.find_defaults(kind, currency), settings)
        # Each tax of a day has its own setting, and any of them may give the account.
        accounts = ((it.valid_from, it.account) for it in own if it.kind == code)
        _day, account = max(accounts, default=(due_on, ""))
        if is_standard and not (settings or self.territory.knows_taxes):
            problem = _build_unknown_taxes_problem(currency, due_on)
        return Ruling(Treatment(taxes, account or kind.account), problem)

    def find_defaults(self, kind: ChargeKind, currency: str) -> Taxes:
        territory = self.territory
        if kind.vat_percent is None:
            return UNTAXED
        if territory.knows_taxes and not territory.taxes and currency == territory.currency:
            return (Tax(exemption=Exemption.TERRITORY),)
        if kind.vat_percent != STANDARD_VAT_PERCENT:
            return (Tax(kind.vat_percent),) if currency == DEFAULT_TERRITORY.currency else UNTAXED
        return (territory.taxes if currency == territory.currency else ()) or UNTAXED

    def _apply(
        self, defaults: Taxes, settings: Iterable[TaxSetting]
    ) -> tuple[Taxes, Problem | None]:
        """Return the taxes that remain after these settings, and any fault of those in force."""
        taxes = {tax.name: tax for tax in defaults if tax.percent is not None}
        known = {tax.name: tax for tax in self.territory.taxes}
        faults: dict[str | None, Problem] = {}
        spellings: dict[str, str] = {}
        for setting in settings:
            name = setting.find_name(self.territory)
            name = name and spellings.setdefault(simplify_tax_name(name), name)
            if not setting.tax_name and (
                setting.vat_percent is None or len(self.territory.taxes) < 2
            ):
                # With no name, a setting stands for all of the charge's taxes.
                taxes, faults = {}, {}
            faults = {key: it for key, it in faults.items() if key not in (name, None)}
            if cause := setting.find_fault(self.territory):
                faults[name] = Problem(cause, setting.get_absolute_url(), ())
            elif name and setting.vat_percent is None:
                taxes.pop(name, None)
            elif name:
                before = known.get(name, Tax())
                account = setting.tax_account or before.account
                tax = Tax(
                    setting.vat_percent, name, "", account, setting.tax_number or before.number
                )
                taxes[name] = known[name] = tax
        untaxed = defaults if defaults[0].percent is None else UNTAXED
        ordered = tuple(sorted(taxes.values(), key=lambda tax: tax.sort_key))
        return ordered or untaxed, next(iter(faults.values()), None)

    def lacks_rate(self, charge: Charge) -> bool:
        """Tell whether a charge is untaxed only because its currency is not the territory's."""
        is_foreign = bool(self.territory.taxes) and charge.currency != self.territory.currency
        if not is_foreign or CHARGE_KINDS[charge.kind].vat_percent != STANDARD_VAT_PERCENT:
            return False
        if (override := Override.read(charge)) and override.sets_taxes:
            return False
        kinds = ("", *self._taxed_with(charge.kind))
        return not any(it.currency == charge.currency and it.kind in kinds for it in self._settings)

    def read_foreign_treatments(self, parties: Collection[Party]) -> None:
        """Note what a manager chose for those of these parties that are foreign businesses."""
        if foreign := [it.pk for it in parties if is_foreign_business(it, self.territory)]:
            chosen = ForeignTreatment.objects.filter(party__in=foreign)
            self.chosen |= dict(chosen.values_list("party", "treatment"))

    def read_billed_taxes(self, charges: Sequence[Charge]) -> None:
        """Note the taxes with which the other side of these charges is billed already."""
        pass_through = [each for each in charges if len(self._taxed_with(each.kind)) > 1]
        if not pass_through:
            return
        billed = (
            Charge.objects.documented()
            .standing()
            .filter(
                scope__in={each.scope_id for each in pass_through},
                due_on__in={each.due_on for each in pass_through},
                kind__in={kind for each in pass_through for kind in self._taxed_with(each.kind)},
            )
        )
        columns = ("kind", "scope", "due_on", "currency", "line__vat_percent", "line__named_taxes")
        rows = billed.values_list(*columns).order_by().distinct()
        # Should the two sides differ, the payer's rate is the one that brings money in.
        for kind, *pool, percent, named in sorted(
            rows, key=lambda row: row[0] == self._taxed_with(row[0])[0]
        ):
            taxes = read_taxes(percent, named)
            if taxes[0].exemption not in _PARTYS_OWN:
                self._billed[self._taxed_with(kind), *pool] = taxes

    def decide(self, charge: Charge) -> Ruling:
        """Return the taxes and the account of a charge.

        A correction gives tax back as it was billed, and a pool keeps the taxes with which it was
        already billed.
        """
        if line := charge.corrects_id and charge.corrects and charge.corrects.line:
            return Ruling(Treatment(line.taxes, line.account))
        ruling = self.look_up(charge.kind, charge.currency, charge.due_on)
        if override := Override.read(charge):
            ruling = self._override(ruling, override, charge)
        if self._billed:
            pool = (self._taxed_with(charge.kind), charge.scope_id, charge.due_on, charge.currency)
            if taxes := self._billed.get(pool):
                ruling = Ruling(ruling.treatment._replace(taxes=taxes))
        return self.exempt(ruling, charge.party_id) if self.chosen else ruling

    def _override(self, ruling: Ruling, override: Override, charge: Charge) -> Ruling:
        """Put a charge's own rate and account in place of those of its kind."""
        (taxes, account), problem = ruling
        if override.is_untaxed:
            taxes, problem = UNTAXED if taxes[0].percent is not None else taxes, None
        elif override.percent is not None:
            # The tax keeps its usual name, account and registration number.
            usual = taxes if taxes[0].percent is not None else self.territory.taxes or UNTAXED
            taxes = (replace(usual[0], percent=override.percent),)
            # The settings or the issuer's territory may have changed since the rate was entered.
            cause = self.why_not_allowed(override, charge.kind, charge.currency, charge.due_on)
            problem = Problem(cause, charge.get_absolute_url(), ()) if cause else None
        return Ruling(Treatment(taxes, override.account or account), problem)

    def why_not_allowed(
        self, override: Override, code: str, currency: str, due_on: date
    ) -> Text | None:
        """Return the reason why a charge of that kind cannot have this rate, or None if it can."""
        if override.percent is None:
            return None
        usual = self.look_up(code, currency, due_on).treatment.taxes
        for taxes in (usual, self.territory.taxes):
            if len(taxes) > 1:
                cause = _("One rate cannot stand for several taxes ({names}). Leave it empty.")
                return format_lazy(cause, names=", ".join(tax.name for tax in taxes))
        setting = TaxSetting(currency=currency, vat_percent=override.percent)
        return setting.find_fault(self.territory)

    def exempt(self, ruling: Ruling, party_id: int) -> Ruling:
        """Take the taxes off, if that is what a manager chose for this foreign business."""
        choice = self.chosen.get(party_id)
        if choice in _PARTYS_OWN and add_up_rates(ruling.treatment.taxes) is not None:
            return Ruling(ruling.treatment._replace(taxes=(Tax(exemption=str(choice)),)))
        return ruling


def _build_unknown_taxes_problem(currency: str, due_on: date) -> Problem:
    message = _(
        "Quotepart does not know your territory's taxes in {currency}. A manager must enter them "
        "from the first due date on, or a setting with no rate if there are none."
    )
    query = {"currency": currency, "valid_from": f"01/01/{due_on.year}"}
    link = reverse("admin:billing_taxsetting_add", query=query)
    return Problem(format_lazy(message, currency=currency), link, ())
