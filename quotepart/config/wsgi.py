"""This module holds the WSGI application that the web server runs."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "quotepart.config.settings")

application = get_wsgi_application()
