"""This module exports everything that a tariff imports from Quotepart.

`docs/adding-a-tariff.md` describes each name. These names keep working from one release to the
next, wherever their code moves.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quotepart.billing.activities import (
    Activity,
    BillingWarning,
    ChargeKind,
    Finding,
    Funding,
    Layout,
    Period,
    Problem,
)
from quotepart.billing.activities import register as register_activity
from quotepart.billing.amounts import Item, Owed, Terms
from quotepart.billing.demo import Place, sample_party
from quotepart.billing.impact import (
    Influence,
    due_from,
    from_day,
    from_start_or_end,
    if_added,
    of_each_version,
)
from quotepart.billing.models import Charge, Party, Scope, read_office_currency
from quotepart.billing.served import served_in
from quotepart.core import french, menu
from quotepart.core.charts import COLOURS, Series, by_month, monthly_chart
from quotepart.core.checks import check_order, check_precision
from quotepart.core.currency import Money
from quotepart.core.db.money_fields import MoneyField, OptionalMoneyField
from quotepart.core.display import badge
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.fields import (
    AmountField,
    CurrencyField,
    DayField,
    MonthField,
    NumberField,
    NumbersField,
    PriceField,
    SignedNumberField,
    numbers,
    validate_positive,
)
from quotepart.core.forms import NumberField as NumberFormField
from quotepart.core.forms import PlainForm
from quotepart.core.imports.kinds import ImportKind
from quotepart.core.imports.kinds import register as register_import
from quotepart.core.models import (
    Approvable,
    Changeable,
    Conflict,
    DatedChange,
    Fact,
    Operation,
    ReferencedFact,
    changeable,
)
from quotepart.core.money import ZERO, Exact, round_half_up, round_to_unit, share_out, total_of
from quotepart.core.periods import add_months, days_in, first_from, next_month
from quotepart.core.roles import Role
from quotepart.core.text import Text, in_french, is_id, lazy_number, translated
from quotepart.core.timelines import Timeline

if TYPE_CHECKING:
    from quotepart.billing.admin.contracts import render_contract_panels
    from quotepart.billing.admin.panels import PARTY_PANELS, scope_ledger
    from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
    from quotepart.core.admin.facts import DetailAdmin, FactAdmin, additions
    from quotepart.core.admin.filters import PeriodFilter
    from quotepart.core.admin.pages import Button
    from quotepart.core.admin.related import Related, related_panel

__all__ = [
    "COLOURS",
    "PARTY_PANELS",
    "ZERO",
    "Activity",
    "AmountField",
    "Approvable",
    "BillingWarning",
    "Button",
    "Changeable",
    "ChangeableAdmin",
    "Charge",
    "ChargeKind",
    "Conflict",
    "CurrencyField",
    "DatedChange",
    "DatedChangeAdmin",
    "DayField",
    "DetailAdmin",
    "Exact",
    "Fact",
    "FactAdmin",
    "Finding",
    "Funding",
    "ImportKind",
    "Influence",
    "Item",
    "Layout",
    "Money",
    "MoneyField",
    "MonthField",
    "NumberField",
    "NumberFormField",
    "NumbersField",
    "Operation",
    "OptionalMoneyField",
    "Owed",
    "Party",
    "Period",
    "PeriodFilter",
    "Place",
    "PlainForm",
    "PriceField",
    "Problem",
    "ReferencedFact",
    "Related",
    "Role",
    "Scope",
    "Series",
    "SignedNumberField",
    "StepRefusedError",
    "Terms",
    "Text",
    "Timeline",
    "add_months",
    "additions",
    "badge",
    "by_month",
    "changeable",
    "check_order",
    "check_precision",
    "days_in",
    "due_from",
    "first_from",
    "french",
    "from_day",
    "from_start_or_end",
    "if_added",
    "in_french",
    "is_id",
    "lazy_number",
    "menu",
    "monthly_chart",
    "next_month",
    "numbers",
    "of_each_version",
    "read_office_currency",
    "register_activity",
    "register_import",
    "related_panel",
    "render_contract_panels",
    "round_half_up",
    "round_to_unit",
    "sample_party",
    "scope_ledger",
    "served_in",
    "share_out",
    "total_of",
    "translated",
    "validate_positive",
]

# A tariff's models import this module, and Django cannot load pages before all models are loaded.
_PAGE_MODULES = {
    "PARTY_PANELS": "quotepart.billing.admin.panels",
    "scope_ledger": "quotepart.billing.admin.panels",
    "render_contract_panels": "quotepart.billing.admin.contracts",
    "ChangeableAdmin": "quotepart.core.admin.dated_changes",
    "DatedChangeAdmin": "quotepart.core.admin.dated_changes",
    "DetailAdmin": "quotepart.core.admin.facts",
    "FactAdmin": "quotepart.core.admin.facts",
    "additions": "quotepart.core.admin.facts",
    "PeriodFilter": "quotepart.core.admin.filters",
    "Button": "quotepart.core.admin.pages",
    "Related": "quotepart.core.admin.related",
    "related_panel": "quotepart.core.admin.related",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import a name that builds pages only when a tariff's `admin` module asks for it."""
        if name not in _PAGE_MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_PAGE_MODULES[name]), name)
