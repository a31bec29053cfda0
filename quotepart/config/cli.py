"""This module holds the `quotepart` command, which `manage.py` also runs."""

import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError


def main() -> None:
    """Run a management command, and report bad settings or a database outage in one line."""
    settings_module = os.environ.setdefault("DJANGO_SETTINGS_MODULE", "quotepart.config.settings")
    try:
        # Import the settings now, or Django would report their errors later as a traceback.
        import_module(settings_module)
        execute_from_command_line()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"The database cannot be used: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
