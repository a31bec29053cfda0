"""This module holds the errors that every layer tells apart: a refusal and a database outage."""

from django.db import InterfaceError, OperationalError

OUTAGES = (InterfaceError, OperationalError)


class StepRefusedError(Exception):
    """A business action was refused. The message tells the user why."""


def raise_if_outage(error: Exception) -> None:
    """Raise a database outage again, so that the whole job stops and is run again later."""
    if isinstance(error, OUTAGES):
        raise error
