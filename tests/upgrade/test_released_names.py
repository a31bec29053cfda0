"""What the first release's model tariff imported from `core` and `billing` is still there."""

from importlib import import_module

import pytest

RELEASED = {
    "billing.activities": "Activity ChargeKind Doubt Finding Layout Period Problem register",
    "billing.admin.panels": "PARTY_PANELS scope_ledger",
    "billing.demo": "Place sample_party",
    "billing.ledger.difference": "Owed Terms",
    "billing.models": "Charge Party",
    "billing.reach": "from_day",
    "core": "french menu",
    "core.admin.facts": "DetailAdmin FactAdmin additions",
    "core.admin.filters": "PeriodFilter",
    "core.admin.pages": "Button",
    "core.admin.related": "Related related_panel",
    "core.charts": "COLOURS Series by_month monthly_chart",
    "core.checks": "check_order",
    "core.display": "badge",
    "core.fields": "CurrencyField DayField MonthField NumberField "
    "NumbersField SignedNumberField numbers validate_positive",
    "core.forms": "NumberField PlainForm",
    "core.imports.kinds": "ImportKind register",
    "core.models": "Conflict Fact ReferencedFact",
    "core.money": "Exact ZERO round_half_up round_to_unit",
    "core.periods": "add_months days_in first_from next_month",
    "core.roles": "Role",
    "core.text": "Text in_french is_id lazy_number translated",
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_keeps_its_names(path):
    module = import_module(f"quotepart.{path}")
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []
