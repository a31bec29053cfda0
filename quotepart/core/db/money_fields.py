"""This module holds the model fields whose values are `Money`.

django-money's own field adds a currency column for each amount, and SQLite adds its decimals
inexactly. These share the model's one currency, and those that are added up store millionths.
"""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.db.models.query_utils import DeferredAttribute

from quotepart.core.currency import Money
from quotepart.core.fields import AmountField, MillionthsField


class _MoneyAttribute(DeferredAttribute):
    """This descriptor stores a bare `Decimal`, so that loading rows builds no `Money`."""

    field: "GivesMoney"

    def __get__(self, instance: models.Model | None, cls: Any = None) -> Any:
        amount = super().__get__(instance, cls)
        if instance is None or amount is None:
            return amount
        return Money(amount, self.field.get_currency(instance))

    def __set__(self, instance: models.Model, value: Any) -> None:
        if isinstance(value, Money):
            self._take_currency(instance, value)
            value = value.amount
        vars(instance)[self.field.attname] = value

    def _take_currency(self, instance: Any, value: Money) -> None:
        """Let the first amount of a new row set its currency. Any other must be in the same."""
        link = self.field.currency_from
        if link and f"{link}_id" not in vars(instance):
            # A row of history is given its amounts before its links.
            return
        if value.currency.code == (currency := self.field.get_currency(instance)):
            return
        amounts = (each.attname for each in instance._meta.fields if isinstance(each, GivesMoney))
        if link or self.field.default_currency or any(name in vars(instance) for name in amounts):
            raise TypeError(f"{self.field} is in {currency}, and cannot take {value!r}.")
        instance.currency = value.currency.code


class GivesMoney(models.Field):
    """This mixin makes an amount field return `Money`, and accept `Money` or a bare amount.

    The currency is `default_currency`, or that of the row which the link `currency_from` names, or
    else the model's `currency`, declared above the field.
    Queries take and give bare amounts, as `values_list` does in django-money.
    """

    descriptor_class = _MoneyAttribute

    def __init__(
        self, *args: Any, default_currency: str = "", currency_from: str = "", **kwargs: Any
    ) -> None:
        self.currency_from = currency_from
        self.default_currency = default_currency
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        own = {"default_currency": self.default_currency, "currency_from": self.currency_from}
        return name, path, args, kwargs | {key: value for key, value in own.items() if value}

    def get_currency(self, instance: Any) -> str:
        if not self.currency_from:
            return self.default_currency or instance.currency
        try:
            return getattr(instance, self.currency_from).currency
        except ObjectDoesNotExist:
            # A form's link may still be invalid, and a row of history may outlive its own.
            return ""

    def to_python(self, value: Any) -> Decimal | None:
        return super().to_python(value.amount if isinstance(value, Money) else value)

    def value_from_object(self, obj: models.Model) -> Decimal | None:
        """Return the bare amount: forms and files keep the currency in a field of its own."""
        return self.to_python(getattr(obj, self.attname))

    def pre_save(self, model_instance: models.Model, add: bool) -> Decimal | None:
        return self.value_from_object(model_instance)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        # Django passes a row's own `Money` here when it checks the row's constraints.
        bare = value.amount if isinstance(value, Money) else value
        return super().get_db_prep_value(bare, connection, prepared)

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, Money):
            raise TypeError(f"A query on {self} would ignore the currency. Give it the amount.")
        return super().get_prep_value(value)


class MoneyField(GivesMoney, AmountField):
    """This field holds an amount that staff enter as part of a fact. It is never negative."""

    if TYPE_CHECKING:

        def __get__(self, instance: Any, owner: Any) -> Money: ...  # type: ignore[override]


class OptionalMoneyField(GivesMoney, AmountField):
    """This is a `MoneyField` that may be left empty."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"null": True, "blank": True, **kwargs})

    if TYPE_CHECKING:

        def __get__(self, instance: Any, owner: Any) -> Money | None: ...  # type: ignore[override]


class LedgerMoneyField(GivesMoney, MillionthsField):
    """This field stores a signed amount as whole millionths, so that SQL adds it exactly."""

    if TYPE_CHECKING:

        def __get__(self, instance: Any, owner: Any) -> Money: ...  # type: ignore[override]
