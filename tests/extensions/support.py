from django.utils import timezone

from quotepart.billing.models import Document
from quotepart.extensions.models import Extension
from tests.payments.support import statement


def read_users(client, extension="X"):
    """Each party's due and paid, then its due and received."""
    page = client.get(Extension.objects.get(reference=extension).get_absolute_url())
    return {
        row.party.reference: tuple(
            amount for side in (row.paying, row.receiving) for amount in (side.due, side.settled)
        )
        for row in page.context["users"]
    }


def pay(party, amount):
    letter = Document.objects.filter(party__reference=party).latest("pk")
    statement(f"{timezone.localdate()},{amount},{letter.number}")
