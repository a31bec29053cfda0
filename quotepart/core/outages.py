"""Telling a database that is away or busy from a fault of the work itself."""

from django.db import InterfaceError, OperationalError

OUTAGES = (InterfaceError, OperationalError)


def raise_if_outage(error: Exception) -> None:
    """So that the whole job stops, and is run again later."""
    if isinstance(error, OUTAGES):
        raise error
