"""Books each stored payment on its own day, since no period was closed when it was recorded."""

from typing import Any

from django.db import migrations
from django.db.models import F


def book_payments(apps: Any, _schema_editor: Any) -> None:
    for name in ("Payment", "HistoricalPayment"):
        apps.get_model("payments", name).objects.update(booked_on=F("paid_on"))


class Migration(migrations.Migration):
    dependencies = [("payments", "0010_the_billing_desk")]
    operations = [migrations.RunPython(book_payments, migrations.RunPython.noop)]
