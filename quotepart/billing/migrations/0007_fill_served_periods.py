"""This migration gives the charges that are already stored the days that they pay for.

It reads only billing's tables. So a part month of HTA or gas counts as whole, and late interest
runs to the end of the month in which its invoice was paid.
"""

from typing import Any

from django.db import migrations
from django.db.models import DateField, F, Func, Index, IntegerField, OuterRef, Subquery, Value
from django.db.models.functions import Cast, Coalesce, Greatest, Least, Left, Replace, Right

# The keys of these kinds start with the 1st of the month that they pay for.
KEYED_BY_MONTH = (
    *("hta.management", "hta.metering", "hta.power", "hta.grouping", "hta.backup", "hta.service"),
    *("hta.cta", "hta.energy", "hta.overrun", "hta.reactive", "hta.planned_overrun"),
    *("hta.outage_rebate", "levy.low_voltage", "levy.high_voltage"),
    *("gas.balancing", "gas.distribution", "gas.reduction", "gas.minimum", "gas.fixed"),
)
# The keys of these kinds end with a number of days, except for a one-off service.
KEYED_BY_DAYS = (
    *("ftth.line", "ftth.rental", "ftth.maintenance", "ftth.gtr"),
    *("ftth.link_monthly", "ftth.service"),
)
MADE_WITH_THEIR_DOCUMENT = ("terms.discount", "terms.surcharge", "terms.rounding")


class DayFunction(Func):
    """Each database has its own date arithmetic, so a subclass gives a template for both."""

    output_field = DateField()
    sqlite_template = ""
    sqlite_joiner = ""

    def as_sqlite(self, compiler: Any, connection: Any, **_context: Any) -> Any:
        return self.as_sql(
            compiler, connection, template=self.sqlite_template, arg_joiner=self.sqlite_joiner
        )


class AddDays(DayFunction):
    template, arg_joiner = "(%(expressions)s)", " + "
    sqlite_template, sqlite_joiner = "date(%(expressions)s) || ' days')", ", ("


class MonthStart(DayFunction):
    template = "date_trunc('month', %(expressions)s)::date"
    sqlite_template = "date(%(expressions)s, 'start of month')"


class MonthEnd(DayFunction):
    template = "(date_trunc('month', %(expressions)s) + interval '1 month - 1 day')::date"
    sqlite_template = "date(%(expressions)s, 'start of month', '+1 month', '-1 day')"


def fill_served_periods(apps: Any, schema_editor: Any) -> None:
    charges = apps.get_model("billing", "Charge").objects.using(schema_editor.connection.alias)

    def fill(rows: Any, first: Any, last: Any) -> None:
        rows.filter(served_from=None).update(served_from=first, served_until=last)

    first_late_day = _select_first_late_day(apps)
    month = Cast(Left("key", 10), DateField())
    interest = charges.filter(kind="payment.interest")
    fill(interest, Least(Greatest(month, first_late_day), MonthEnd(month)), MonthEnd(month))
    fill(charges.filter(kind="payment.recovery_fee"), first_late_day, first_late_day)
    fill(charges.filter(kind__in=KEYED_BY_MONTH), month, MonthEnd(month))

    eve = AddDays("due_on", -1)
    fill(charges.filter(kind="hta.overrun_rebate"), MonthStart(eve), eve)

    days = Cast(Replace(Right("key", 2), Value("/")), IntegerField())
    monthly = charges.filter(kind__in=KEYED_BY_DAYS).exclude(key__endswith="/")
    fill(monthly, F("due_on"), Least(AddDays("due_on", days - 1), MonthEnd("due_on")))

    line = apps.get_model("billing", "Line").objects.filter(pk=OuterRef("line"))
    issued_on = Subquery(line.order_by().values("document__issued_on"))
    fill(charges.filter(kind__in=MADE_WITH_THEIR_DOCUMENT), issued_on, issued_on)

    fill(charges, F("due_on"), F("due_on"))


def _select_first_late_day(apps: Any) -> Func:
    """Return the day after a penalty's invoice was payable. Its scope's key is the invoice's id."""
    scope = apps.get_model("billing", "Scope").objects.filter(pk=OuterRef(OuterRef("scope")))
    invoice_id = Cast(Subquery(scope.values("key")), IntegerField())
    invoice = apps.get_model("billing", "Document").objects.filter(pk=invoice_id).order_by()
    return AddDays(Subquery(invoice.values(day=Coalesce("payable_on", "issued_on"))), 1)


class Migration(migrations.Migration):
    dependencies = [("billing", "0006_rebill")]

    operations = [
        migrations.AddIndex(
            "charge",
            Index(
                fields=[
                    "line",
                    "kind",
                    "currency",
                    "served_until",
                    "served_from",
                    "scope",
                    "amount",
                ],
                name="served_periods",
            ),
        ),
        migrations.RunPython(fill_served_periods, migrations.RunPython.noop),
    ]
