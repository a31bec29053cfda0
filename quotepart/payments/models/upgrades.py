"""This module records which rows are older than the enforcement of the money invariants."""

from django.db import models


class UncheckedPast(models.Model):
    """This names the last rows that were stored before the money invariants were enforced.

    The audit only warns of what they break. A migration writes the one row, if there is a past.
    """

    last_document_id = models.BigIntegerField(default=0)
    last_payment_id = models.BigIntegerField(default=0)
    last_allocation_id = models.BigIntegerField(default=0)
    last_order_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.last_document_id)

    @classmethod
    def current(cls) -> "UncheckedPast":
        return cls._default_manager.first() or cls()
