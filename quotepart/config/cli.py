"""The `quotepart` command, which is also `manage.py`."""

import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError


def main() -> None:
    settings_module = os.environ.setdefault("DJANGO_SETTINGS_MODULE", "quotepart.config.settings")
    try:
        # Django would put off a settings error until it shows as a traceback.
        import_module(settings_module)
        execute_from_command_line()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"The database cannot be used: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
